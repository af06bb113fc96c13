//go:build soak

package e2e

import (
	"strings"
	"syscall"
	"time"

	"github.com/masweep/masweep/internal/cluster/nettest"
)

// target is a program that the soak keeps running, or a worker's link. It has one fault at a time.
type target struct {
	*process
	launch func() *process
	ready  string // what the program prints once it is at work
	link   *nettest.Proxy

	fault   *fault // nil if it has none
	until   time.Time
	recover recovery
}

// recovery ends a fault, and reports whether the fault hit anything.
type recovery func() (hit bool)

func (v *target) available() bool {
	return v.fault == nil && (v.link != nil || strings.Contains(v.text(), v.ready))
}

type faultKind struct {
	name    string
	percent int
	longest time.Duration
	targets []*target
	strike  func(*target) recovery

	hits int
}

type fault struct {
	*faultKind
	lasts time.Duration
}

// faultKinds gives the longest freezes, cuts and slow links more time than the lease. Faults of the
// coordinator and of NATS are rarer, because nothing is stored while they last.
func (s *soak) faultKinds() []*faultKind {
	const outage, overLease = 300 * time.Millisecond, soakLease * 3 / 2
	coordinator, server := []*target{s.coordinator}, []*target{s.server}
	return []*faultKind{
		{name: "worker killed", percent: 20, longest: outage, targets: s.workers, strike: killTarget},
		{name: "worker terminated", percent: 16, longest: outage, targets: s.workers, strike: s.terminateTarget},
		{name: "worker frozen", percent: 16, longest: overLease, targets: s.workers, strike: freezeTarget},
		{name: "link cut", percent: 19, longest: overLease, targets: s.links, strike: cutLink},
		{name: "link slow", percent: 19, longest: overLease, targets: s.links, strike: slowLink},
		{name: "coordinator killed", percent: 3, longest: outage, targets: coordinator, strike: killTarget},
		{name: "coordinator frozen", percent: 2, longest: overLease, targets: coordinator, strike: freezeTarget},
		{name: "NATS killed", percent: 3, longest: outage, targets: server, strike: killTarget},
		{name: "NATS frozen", percent: 2, longest: overLease, targets: server, strike: freezeTarget},
	}
}

func (v *target) restart() bool {
	v.process = v.launch()
	return true
}

func killTarget(v *target) recovery {
	v.kill()
	return v.restart
}

func (s *soak) terminateTarget(v *target) recovery {
	s.terminated = append(s.terminated, v.signal(syscall.SIGTERM))
	return v.restart
}

func freezeTarget(v *target) recovery {
	v.suspend()
	return func() bool { return v.signal(syscall.SIGCONT).running() }
}

func cutLink(v *target) recovery {
	open := v.link.Cut()
	if open == 0 {
		v.until = time.Now()
	}
	return func() bool {
		v.link.Restore()
		return open > 0
	}
}

func slowLink(v *target) recovery {
	const bytesPerSecond = 30_000
	before := v.link.Bytes.Load()
	v.link.Throttle(bytesPerSecond)
	return func() bool {
		v.link.Throttle(0)
		return v.link.Bytes.Load() > before
	}
}
