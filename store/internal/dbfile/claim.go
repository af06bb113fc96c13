package dbfile

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"
)

// On a network file system a file lock may exclude no other machine, or outlive a lost one. So
// there the lock file holds a claim: a count of heartbeats, and who makes them. Others time the
// heartbeats by their own clock.

var (
	claimHeartbeat = 500 * time.Millisecond
	claimTimeout   = 30 * time.Second
)

const (
	triesPerHeartbeat  = 10 // to make a claim whose file comes and goes
	looksPerHeartbeat  = 5  // at another's claim, for a sign of life
	missedBeforeNotice = 3  // heartbeats, before the user is told of the wait
)

// heartbeatWidth is the length of the count's line, which is rewritten without touching the rest.
const heartbeatWidth = 16

// holder is the Writer that a claim names.
type holder struct {
	Token   string // differs for every claim
	Host    string
	Machine string // as from machineOf
	Process int
	Started string // as from startOf
	Address string
}

// machineOf is equal for processes that see each other's ids, and path through the same mount. It
// is a variable so that tests can stand in for another machine.
var machineOf = func(path string) string {
	host, _ := os.Hostname() // any part may be unknown
	boot, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	processes, _ := os.Readlink("/proc/self/ns/pid")
	var folder syscall.Stat_t
	_ = syscall.Stat(filepath.Dir(path), &folder)
	return fmt.Sprintf("%s %s %s %d", host, bytes.TrimSpace(boot), processes, folder.Dev)
}

// startOf tells a process from a later one with the same id. It is "" if the process has ended or the system cannot tell.
func startOf(process int) string {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", process))
	fields := strings.Fields(string(text[bytes.LastIndexByte(text, ')')+1:]))
	const state, startTime, zombie = 0, 19, "Z" // the fields are counted from the one after the program's name
	if len(fields) <= startTime || fields[state] == zombie {
		return ""
	}
	return fields[startTime]
}

// readClaim returns the lock file's text and its holder, which is zero if the text names none.
func readClaim(path string) (string, holder, error) {
	var h holder
	file, err := openFresh(path + ".lock")
	if err != nil {
		return "", h, err
	}
	defer file.Close()
	text, err := io.ReadAll(file)
	if len(text) > heartbeatWidth {
		_ = json.Unmarshal(text[heartbeatWidth:], &h) // it may be half written
	}
	return string(text), h, err
}

// networkClaim is a claim of this process.
type networkClaim struct {
	path    string
	file    *os.File
	holder  holder
	stop    chan struct{}
	beating sync.WaitGroup
}

// takeClaim claims the database, and reports whether it took over another's claim. Of two that
// take over at once both may succeed, but only the later one passes verify.
func takeClaim(ctx context.Context, path string, notify func(string)) (c *networkClaim, tookOver bool, err error) {
	name := path + ".lock"
	for {
		file, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
		if err == nil {
			c, err = startClaim(path, file)
			return c, tookOver, err
		} else if !errors.Is(err, fs.ErrExist) {
			return nil, false, fmt.Errorf("lock the database: %w", err)
		}
		err = awaitAbandoned(ctx, path, notify)
		if errors.Is(err, fs.ErrNotExist) && ctx.Err() == nil { // it was released meanwhile
			time.Sleep(claimHeartbeat / triesPerHeartbeat)
			continue
		}
		if err != nil {
			return nil, false, err
		}
		// Emptying it tells a holder whose machine still finds the removed file under its name.
		if old, err := os.OpenFile(name, os.O_WRONLY|os.O_TRUNC|syscall.O_NOFOLLOW, 0); err == nil {
			old.Close()
		}
		if err := os.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, false, fmt.Errorf("take over the database: %w", err)
		}
		tookOver = true
	}
}

// awaitAbandoned returns nil once the claim's holder has ended or been silent for claimTimeout,
// and ErrLocked as soon as it shows life.
func awaitAbandoned(ctx context.Context, path string, notify func(string)) error {
	first, h, err := readClaim(path)
	if err != nil {
		return err
	}
	if h.Machine == machineOf(path) {
		if errors.Is(syscall.Kill(h.Process, 0), syscall.ESRCH) {
			return nil
		} else if h.Started != "" && h.Started == startOf(h.Process) {
			return ErrLocked
		}
	}
	told := false
	for start := time.Now(); time.Since(start) < claimTimeout; {
		if !told && time.Since(start) > missedBeforeNotice*claimHeartbeat {
			told = true
			notify(fmt.Sprintf("waiting: %s is claimed by %s, which is silent; taking over if it stays so for %v", path, h, claimTimeout))
		}
		select {
		case <-ctx.Done():
			return explained{fmt.Errorf("stopped waiting to take over %s: %w", path, ctx.Err())}
		case <-time.After(claimHeartbeat / looksPerHeartbeat):
		}
		text, h, err := readClaim(path)
		if err != nil {
			return err
		}
		if text != first {
			return fmt.Errorf("%w (%s)", ErrLocked, h)
		}
	}
	notify(fmt.Sprintf("taking over %s from %s", path, h))
	return nil
}

// String names the holder for the user.
func (h holder) String() string {
	if h.Token == "" {
		return "an unknown process"
	}
	return fmt.Sprintf("process %d on %s", h.Process, h.Host)
}

func startClaim(path string, file *os.File) (*networkClaim, error) {
	host, _ := os.Hostname() // it is only shown
	self := holder{Token: rand.Text(), Host: host, Machine: machineOf(path), Process: os.Getpid(), Started: startOf(os.Getpid())}
	c := &networkClaim{path: path, file: file, holder: self, stop: make(chan struct{})}
	if err := errors.Join(c.beat(0), c.write(c.holder)); err != nil {
		return nil, errors.Join(err, file.Close(), os.Remove(path+".lock"))
	}
	ticker := time.NewTicker(claimHeartbeat)
	c.beating.Go(func() {
		defer ticker.Stop()
		for count := 1; ; count++ {
			select {
			case <-c.stop:
				return
			case <-ticker.C:
				_ = c.beat(count) // at worst another takes over, which verify notices
			}
		}
	})
	return c, nil
}

func (c *networkClaim) beat(count int) error {
	_, err := c.file.WriteAt(fmt.Appendf(nil, "%0*d\n", heartbeatWidth-1, count), 0)
	return errors.Join(err, c.file.Sync())
}

func (c *networkClaim) write(h holder) error {
	text, err := json.Marshal(h)
	if err != nil {
		return err
	}
	_, err = c.file.WriteAt(text, heartbeatWidth)
	return errors.Join(err, c.file.Truncate(int64(heartbeatWidth+len(text))), c.file.Sync())
}

func (c *networkClaim) advertise(address string) error {
	if err := c.verify(); err != nil {
		return err
	}
	h := c.holder
	h.Address = address
	return c.write(h)
}

// verify fails unless the claim still stands. If it does, whoever takes over will find all that was committed before.
func (c *networkClaim) verify() error {
	_, h, err := readClaim(c.path)
	switch {
	case h.Token == c.holder.Token:
		return nil
	case h.Token != "":
		return explained{fmt.Errorf("%s was taken over by %s while this coordinator was silent, so this one stops. What was stored is safe",
			c.path, h)}
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return explained{fmt.Errorf("cannot tell whether this coordinator still holds %s, so it stops: %w", c.path, err)}
	}
	return explained{fmt.Errorf("%s was taken over by another coordinator, or its lock file was removed, so this one stops. "+
		"What was stored is safe: run the same command to resume", c.path)}
}

func (c *networkClaim) release() {
	close(c.stop)
	c.beating.Wait()
	held := c.verify() == nil
	c.file.Close() // first, since NFS keeps a removed file under another name while it is open
	if held {
		_ = os.Remove(c.path + ".lock")
	}
}
