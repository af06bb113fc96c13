package launch

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"
	"unicode"

	"golang.org/x/sys/unix"

	"github.com/masweep/masweep/internal/cluster/launch/session"
)

const (
	// loginSilence is how long a host may take over each step before its worker runs.
	loginSilence = 2 * time.Minute

	// workerSilence is how long a worker, which sends a ping every two seconds, may send nothing.
	workerSilence = 20 * time.Second

	// exitWait is how long ssh gets to end by itself, and so to say why.
	exitWait = 2 * time.Second

	// restartWait is how long a connection may outlive its coordinator, so that the next one finds the solves
	// still running, or their results. A worker that has neither soon ends, and the connection with it.
	restartWait = 72 * time.Hour

	// sshFailed is the exit status by which ssh tells its own failure from that of the command.
	sshFailed = 255
)

// sshOptions prevail over the user's configuration. They keep ssh from asking questions, from closing a
// connection that is merely silent, and from leaving a master connection behind; one that exists is used.
var sshOptions = []string{
	"-T", "-x", "-oBatchMode=yes", "-oConnectTimeout=20", "-oServerAliveInterval=30", "-oServerAliveCountMax=120",
	"-oControlMaster=no", "-oClearAllForwardings=yes",
}

// noRemoteCommand is unknown to OpenSSH before 7.6. IgnoreUnknown is no cure, as it would replace the user's own.
const noRemoteCommand = "-oRemoteCommand=none"

var errOldSSH = errors.New("ssh does not know " + noRemoteCommand)

// keeperScript runs ssh beside a shell that holds the coordinator's ends of its pipes (4 and 5), so that
// the coordinator's death does not close them. That shell kills their process group when it reads an empty
// line (from 3), or the coordinator has gone. If it was told to keep them, it first waits until ssh's output
// ends or so many seconds have passed. That pipe does not block, so cat fails until its end.
const keeperScript = `{
  read -r order <&3
  if [ "$order" = keep ] && ! read -r order <&3; then
    { until cat <&5; do sleep 1; done; kill -s KILL 0; } &
    sleep %.0f
  fi
  kill -s KILL 0
} </dev/null >/dev/null 2>&1 &
exec ssh "$@" 3<&- 4>&- 5<&-`

// sshProcess reads from and writes to an sh on another machine.
type sshProcess struct {
	host     string
	cmd      *exec.Cmd
	in, out  *os.File
	keeper   *os.File
	patience time.Duration // for one read or write

	exited chan struct{} // closed when the fields below may be read
	exit   error
	stderr tail
}

func startSSH(host string, options []string) (_ *sshProcess, err error) {
	// The remote command is one word, which means the same to every login shell.
	args := slices.Concat([]string{"-c", fmt.Sprintf(keeperScript, restartWait.Seconds()), "masweep-ssh"}, options, []string{"--", host, "sh"})
	c := &sshProcess{host: host, patience: loginSilence, cmd: exec.Command("/bin/sh", args...), exited: make(chan struct{})}
	// With no terminal, the ssh of a jump host cannot prompt either, and Ctrl-C does not cut the
	// connection before the worker has handed back its jobs.
	c.cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	c.cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "MASWEEP_") })
	c.cmd.Env = append(c.cmd.Env, "SSH_ASKPASS_REQUIRE=never")
	stdin, in, errIn := os.Pipe()
	out, stdout, errOut := os.Pipe()
	orders, keeper, errKeeper := os.Pipe()
	keptIn, errKeptIn := duplicate(in)
	keptOut, errKeptOut := duplicate(out)
	defer closeAll(stdin, stdout, orders, keptIn, keptOut)
	c.in, c.out, c.keeper = in, out, keeper
	c.cmd.Stdin, c.cmd.Stdout, c.cmd.Stderr, c.cmd.WaitDelay = stdin, stdout, &c.stderr, exitWait
	c.cmd.ExtraFiles = []*os.File{orders, keptIn, keptOut}
	err = cmp.Or(errIn, errOut, errKeeper, errKeptIn, errKeptOut)
	if err == nil {
		err = c.cmd.Start()
	}
	if err != nil {
		c.release()
		return nil, err
	}
	go func() {
		c.exit = c.cmd.Wait()
		c.kill()
		close(c.exited)
	}()
	return c, nil
}

// duplicate copies a pipe for a child process. Passing the pipe itself would turn off its deadlines.
func duplicate(pipe *os.File) (*os.File, error) {
	raw, err := pipe.SyscallConn()
	if err != nil {
		return nil, err
	}
	var copied int
	errControl := raw.Control(func(fd uintptr) { copied, err = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) })
	if err := cmp.Or(errControl, err); err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(copied), pipe.Name()), nil
}

func closeAll(files ...*os.File) {
	for _, f := range files {
		f.Close()
	}
}

// patiently tries a read or a write until it gets somewhere. It waits a second at a time, so that
// a suspension of this process, however long, counts as one second of the host's silence.
func (c *sshProcess) patiently(setDeadline func(time.Time) error, try func([]byte) (int, error), p []byte) (n int, err error) {
	for range c.patience / time.Second {
		_ = setDeadline(time.Now().Add(time.Second)) // it fails only when the try does
		n, err = try(p)
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return n, err
		}
		if n > 0 {
			return n, nil
		}
	}
	return 0, err
}

func (c *sshProcess) Read(p []byte) (int, error) {
	return c.patiently(c.out.SetReadDeadline, c.out.Read, p)
}

func (c *sshProcess) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		var n int
		n, err = c.patiently(c.in.SetWriteDeadline, c.in.Write, p[written:])
		written += n
	}
	return written, err
}

// keep lets the connection outlive this process. Only a worker ends it then: a shell would wait for its next command.
func (c *sshProcess) keep() {
	_, _ = c.keeper.WriteString("keep\n") // it may have ended
}

// kill closes the connection, by ending ssh and its proxy commands. The keeper signals their group from
// within, so a process that has inherited the number is never hit.
func (c *sshProcess) kill() {
	_, _ = c.keeper.WriteString("\n") // it may have ended
	_ = c.cmd.Process.Kill()
	c.in.Close()
}

// release leaves the connection to its keeper, as the death of this process would.
func (c *sshProcess) release() { closeAll(c.keeper, c.in, c.out) }

// close ends the process, and turns the error that ended the session into its cause.
func (c *sshProcess) close(err error) error {
	if hasEnded(err) {
		select {
		case <-c.exited:
		case <-time.After(exitWait):
		}
	}
	c.kill()
	<-c.exited
	c.release()
	said := c.stderr.lastLines()
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fmt.Errorf("no answer for %v; %s", c.patience, cmp.Or(said, "the link is dead, or a login script waits for input"))
	case !hasEnded(err):
		return err
	case strings.Contains(strings.ToLower(said), "bad configuration option: remotecommand"):
		return fmt.Errorf("%w: %s", errOldSSH, said)
	case strings.Contains(said, "Permission denied (") || strings.Contains(said, "Host key verification failed"):
		return fmt.Errorf("%s ('ssh %s true' must work without asking anything: accept the host's key, and load yours with ssh-add)",
			said, c.host)
	case said != "":
		return errors.New(said)
	case c.exit != nil:
		return fmt.Errorf("the connection ended (%w)", c.exit)
	}
	return errors.New("the connection ended")
}

// hasEnded reports whether a read or write failed because ssh has closed its end.
func hasEnded(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.EPIPE) || errors.Is(err, os.ErrClosed)
}

// commandFailed reports, after close, whether the link lasted long enough to tell that the remote command failed.
func (c *sshProcess) commandFailed() bool {
	status := c.cmd.ProcessState.ExitCode()
	return status > 0 && status != sshFailed
}

// tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	const keptBytes = 1000
	*t = append(*t, p...)
	*t = (*t)[max(0, len(*t)-keptBytes):]
	return len(p), nil
}

// lastLines returns the last few, as one line without control characters. What came before a mark,
// such as a login banner, is the cause of nothing.
func (t *tail) lastLines() string {
	parts := strings.Split(strings.ToValidUTF8(string(*t), ""), session.Mark)
	lines := strings.FieldsFunc(parts[len(parts)-1], func(r rune) bool { return r == '\n' || r == '\r' })
	last := strings.Join(lines[max(0, len(lines)-quotedLines):], "; ")
	return strings.Join(strings.FieldsFunc(last, unicode.IsControl), " ")
}
