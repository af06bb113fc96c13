package e2e

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// output collects what a process prints, and can be read meanwhile.
type output struct {
	mu   sync.Mutex
	data bytes.Buffer
	grew chan<- struct{}
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	select {
	case o.grew <- struct{}{}:
	default: // a signal is waiting already
	}
	return o.data.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.data.String()
}

type process struct {
	t              testing.TB
	cmd            *exec.Cmd
	stdout, stderr output
	printed, ended chan struct{}
}

// start runs one of programs, or any other command, until it ends or the test does.
func (s *study) start(program string, args ...string) *process {
	s.t.Helper()
	if build, ours := programs[program]; ours {
		var err error
		program, err = build()
		must(s.t, err)
	}
	p := &process{t: s.t, cmd: exec.Command(program, args...), printed: make(chan struct{}, 1), ended: make(chan struct{})}
	p.stdout.grew, p.stderr.grew = p.printed, p.printed
	p.cmd.Dir, p.cmd.Env = s.dir, s.env
	p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = strings.NewReader(s.stdin), &p.stdout, &p.stderr
	p.cmd.WaitDelay = time.Second
	must(s.t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // the status is read from ProcessState
		close(p.ended)
	}()
	s.t.Cleanup(func() {
		p.kill()
		if s.t.Failed() {
			s.t.Logf("%s %q: %v\n%.3000s%.6000s", filepath.Base(program), args, p.cmd.ProcessState, p.stdout.String(), p.stderr.String())
		}
	})
	return p
}

// run runs a coordinator command, which must exit with the given status.
func (s *study) run(status int, args ...string) *process {
	s.t.Helper()
	return s.start("coordinator", args...).exits(status)
}

func (p *process) signal(signal syscall.Signal) *process {
	_ = p.cmd.Process.Signal(signal) // it may have ended
	return p
}

// suspend returns once every thread has stopped, where /proc can tell. On a busy machine that is well after the signal.
func (p *process) suspend() {
	p.t.Helper()
	p.signal(syscall.SIGSTOP)
	eventually(p.t, func() (bool, string) {
		threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", p.cmd.Process.Pid))
		for _, thread := range threads {
			if status, err := os.ReadFile(thread); err == nil && !bytes.Contains(status, []byte("(stopped)")) {
				return !p.running(), string(status)
			}
		}
		return true, ""
	})
}

func (p *process) kill() { <-p.signal(syscall.SIGKILL).ended }

func (p *process) running() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

func (p *process) ends() *process {
	p.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(patience):
		p.t.Fatalf("%q did not end", p.cmd.Args)
	}
	return p
}

func (p *process) exits(status int) *process {
	p.t.Helper()
	if got := p.ends().cmd.ProcessState.ExitCode(); got != status {
		p.t.Fatalf("%q exited with %d, want %d", p.cmd.Args, got, status)
	}
	return p
}

func (p *process) text() string { return p.stdout.String() + p.stderr.String() }

// says waits until the process has printed a match of the pattern, and returns its last group.
func (p *process) says(pattern string) (group string) {
	p.t.Helper()
	wanted, deadline := regexp.MustCompile(pattern), time.After(patience)
	for {
		ended := !p.running()
		if match := wanted.FindStringSubmatch(p.text()); match != nil {
			return match[len(match)-1]
		}
		if ended {
			p.t.Fatalf("%q ended without saying %q", p.cmd.Args, pattern)
		}
		select {
		case <-p.printed:
		case <-p.ended:
		case <-deadline:
			p.t.Fatalf("gave up waiting: %q has not said %q", p.cmd.Args, pattern)
		}
	}
}

// records parses what the process printed as CSV.
func (p *process) records() [][]string {
	p.t.Helper()
	records, err := csv.NewReader(strings.NewReader(p.stdout.String())).ReadAll()
	must(p.t, err)
	return records
}
