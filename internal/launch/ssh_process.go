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
)

const (
	// loginSilence is how long a host may take over each step before its worker runs.
	loginSilence = 2 * time.Minute

	// workerSilence is how long a worker, which sends a ping every two seconds, may send nothing.
	workerSilence = 20 * time.Second

	// exitWait is how long ssh gets to end by itself, and so to say why.
	exitWait = 2 * time.Second
)

// sshOptions prevail over the user's configuration. They keep ssh from asking questions, from
// outliving a dead link, and from leaving a master connection behind; one that exists is used.
var sshOptions = []string{
	"-T", "-x", "-oBatchMode=yes", "-oConnectTimeout=20", "-oServerAliveInterval=5", "-oServerAliveCountMax=3",
	"-oControlMaster=no", "-oClearAllForwardings=yes", "-oRemoteCommand=none",
}

// sshProcess reads from and writes to an sh on another machine.
type sshProcess struct {
	host     string
	cmd      *exec.Cmd
	in, out  *os.File
	stderr   tail
	patience time.Duration // for one read or write
}

func startSSH(host string) (*sshProcess, error) {
	// The command is one word, which means the same to every login shell.
	c := &sshProcess{host: host, patience: loginSilence, cmd: exec.Command("ssh", slices.Concat(sshOptions, []string{"--", host, "sh"})...)}
	// With no terminal, the ssh of a jump host cannot prompt either, and Ctrl-C does not cut the
	// connection before the worker has handed back its jobs.
	c.cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	c.cmd.Env = slices.DeleteFunc(append(os.Environ(), "SSH_ASKPASS_REQUIRE=never"), func(v string) bool { return strings.HasPrefix(v, "MASWEEP_") })
	stdin, in, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer stdin.Close()
	out, stdout, err := os.Pipe()
	if err != nil {
		in.Close()
		return nil, err
	}
	defer stdout.Close()
	c.in, c.out = in, out
	c.cmd.Stdin, c.cmd.Stdout, c.cmd.Stderr, c.cmd.WaitDelay = stdin, stdout, &c.stderr, exitWait
	if err := c.cmd.Start(); err != nil {
		return nil, errors.Join(err, in.Close(), out.Close())
	}
	return c, nil
}

func (c *sshProcess) Read(p []byte) (int, error) {
	_ = c.out.SetReadDeadline(time.Now().Add(c.patience)) // it fails only when the read does
	return c.out.Read(p)
}

// Write times each piece, so that a slow link is not taken for a dead one.
func (c *sshProcess) Write(p []byte) (written int, err error) {
	for piece := range slices.Chunk(p, 32<<10) {
		_ = c.in.SetWriteDeadline(time.Now().Add(c.patience)) // it fails only when the write does
		n, err := c.in.Write(piece)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

// kill ends ssh and its proxy commands.
func (c *sshProcess) kill() { _ = syscall.Kill(-c.cmd.Process.Pid, syscall.SIGKILL) } // they may have ended

// close ends the process, and turns the error that ended the session into its cause.
func (c *sshProcess) close(err error) error {
	c.in.Close()
	defer c.out.Close()
	late := time.AfterFunc(exitWait, c.kill)
	exit := c.cmd.Wait()
	late.Stop()
	said := c.stderr.lastLines()
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fmt.Errorf("no answer for %v; %s", c.patience, cmp.Or(said, "the link is dead, or a login script waits for input"))
	case !errors.Is(err, io.EOF) && !errors.Is(err, syscall.EPIPE):
		return err
	case strings.Contains(said, "Permission denied (") || strings.Contains(said, "Host key verification failed"):
		return fmt.Errorf("%s ('ssh %s true' must work without asking anything: accept the host's key, and load yours with ssh-add)", said, c.host)
	case said != "":
		return errors.New(said)
	case exit != nil:
		return fmt.Errorf("the connection ended (%w)", exit)
	}
	return errors.New("the connection ended")
}

// tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	*t = append(*t, p...)
	*t = (*t)[max(0, len(*t)-1000):]
	return len(p), nil
}

// lastLines returns the last three, as one line without control characters.
func (t *tail) lastLines() string {
	lines := strings.FieldsFunc(strings.ToValidUTF8(string(*t), ""), func(r rune) bool { return r == '\n' || r == '\r' })
	return strings.Join(strings.FieldsFunc(strings.Join(lines[max(0, len(lines)-3):], "; "), unicode.IsControl), " ")
}
