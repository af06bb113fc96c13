package launch

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"
)

const (
	// The pause before a host is tried again doubles from firstRetry to lastRetry, and starts afresh
	// once a worker has lasted for lastRetry.
	firstRetry = time.Second
	lastRetry  = time.Minute

	// hopelessAfter is how often every host must fail, none having ever had a worker, before a run
	// with no other worker ends.
	hopelessAfter = 2

	// connecting bounds the logins under way, since sshd on a jump host drops those beyond ten.
	connecting = 8
)

// NewSSH returns a launcher that keeps one worker on each host. When the coordinator stops, restarting
// says whether another may follow it, for which the solves should go on.
func NewSSH(hosts []string, restarting func() bool) (Launcher, error) {
	var names []string
	for _, host := range hosts {
		host = strings.TrimSpace(host)
		switch {
		case host == "":
			continue
		case strings.HasPrefix(host, "-") || strings.Contains(host, "@-") || strings.ContainsFunc(host, notInHostName):
			// ssh may paste the name into a ProxyCommand, which a shell runs.
			return nil, fmt.Errorf("%q is not a host: write HOST, USER@HOST or ssh://USER@HOST:PORT, and put options in ~/.ssh/config", host)
		case !slices.Contains(names, host):
			names = append(names, host)
		}
	}
	if len(names) == 0 {
		return nil, errors.New("name at least one host, as in --ssh lab1,lab2")
	}
	if _, err := exec.LookPath("ssh"); err != nil {
		return nil, err
	}
	return sshLauncher{names, restarting}, nil
}

func notInHostName(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_.@:/[]%+=", r)
}

type sshLauncher struct {
	names      []string
	restarting func() bool
}

// sshRun is the state that the hosts of one run share.
type sshRun struct {
	Coordinator
	sshLauncher
	logins chan struct{} // holds a value for each login under way
	giveUp context.CancelCauseFunc

	finding  sync.Mutex
	programs map[Platform]Program

	mu         sync.Mutex
	hosts      []*sshHost
	everJoined bool
}

type sshHost struct {
	name      string
	pending   Pending // it has no cause while the worker is connected
	failures  int
	natsFault string // the last one logged

	// Only the host's own goroutine uses these.
	oldSSH bool        // ssh has refused noRemoteCommand
	silent *sshProcess // a connection that stays open until another works, since closing it would end its worker
}

func (h *sshHost) closeSilent() {
	if h.silent != nil {
		_ = h.silent.close(nil) // its silence has been reported
		h.silent = nil
	}
}

func (l sshLauncher) Run(ctx context.Context, c Coordinator) error {
	ctx, giveUp := context.WithCancelCause(ctx)
	defer giveUp(nil)
	r := &sshRun{Coordinator: c, sshLauncher: l, logins: make(chan struct{}, connecting), giveUp: giveUp, programs: map[Platform]Program{}}
	for _, name := range l.names {
		r.hosts = append(r.hosts, &sshHost{name: name, pending: Pending{Name: "The worker on " + name}})
	}
	var running sync.WaitGroup
	for _, h := range r.hosts {
		running.Go(func() { r.keep(ctx, h) })
	}
	running.Wait()
	return context.Cause(ctx)
}

// keep runs one session after another on a host.
func (r *sshRun) keep(ctx context.Context, h *sshHost) {
	defer h.closeSilent()
	r.waiting(h, "ssh is connecting")
	for pause := firstRetry; ; pause = min(2*pause, lastRetry) {
		began := time.Now()
		joined, err := r.session(ctx, h)
		if ctx.Err() != nil {
			return
		}
		if joined && time.Since(began) > lastRetry {
			pause = firstRetry
		}
		r.failed(h, err)
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}

// update changes a host's state, and reports that of all.
func (r *sshRun) update(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
	var report []Pending
	for _, h := range r.hosts {
		if h.pending.Cause != "" {
			report = append(report, h.pending)
		}
	}
	r.Report(report)
}

// waiting says what a host waits for, unless it is failing: that cause stays in view until a worker joins.
func (r *sshRun) waiting(h *sshHost, cause string) {
	r.update(func() {
		if !h.pending.Failing {
			h.pending.Cause = cause
		}
	})
}

func (r *sshRun) joined(h *sshHost) {
	r.Log.Printf("ssh %s: the worker has started", h.name)
	r.update(func() { r.everJoined, h.pending.Failing, h.pending.Cause = true, false, "" })
}

// natsFailed logs why a host's worker has lost NATS. The worker asks for it again by itself.
func (r *sshRun) natsFailed(h *sshHost, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if h.natsFault != err.Error() {
		r.Log.Printf("ssh %s: %v", h.name, err)
	}
	h.natsFault = err.Error()
}

func (r *sshRun) failed(h *sshHost, err error) {
	r.update(func() {
		if h.pending.Cause != err.Error() {
			r.Log.Printf("ssh %s: %v", h.name, err)
		}
		h.pending.Failing, h.pending.Cause = true, err.Error()
		h.failures++
		hope := slices.ContainsFunc(r.hosts, func(h *sshHost) bool { return h.failures < hopelessAfter })
		if r.Alone && !r.everJoined && !hope {
			r.giveUp(errors.New("no worker could be started on any host of --ssh, and with --cores 0 there is none here; " +
				"the jobs stay queued, and the same command resumes"))
		}
	})
}

// program finds the worker for a platform once.
func (r *sshRun) program(ctx context.Context, p Platform) (program Program, err error) {
	r.finding.Lock()
	defer r.finding.Unlock()
	program, found := r.programs[p]
	if !found {
		if program, err = findProgram(ctx, p, r.Log); err == nil {
			r.programs[p] = program
		}
	}
	return program, err
}
