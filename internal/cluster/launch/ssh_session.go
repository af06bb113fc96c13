package launch

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/masweep/masweep/internal/base/shell"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/cluster/launch/session"
)

// stopGrace is a little more than a worker takes to finish sending a large result.
const stopGrace = 25 * time.Second

// The host's sh reads these scripts from the same input as what follows them, and may read ahead. So
// each is one command, and nothing more is sent until it has answered.
const (
	platformScript = `{ echo ` + session.Mark + ` >&2; echo; echo "` + session.Mark + ` $(uname -sm)"; }` + "\n"

	// startScript takes the program's name, size and arguments. An upload gets its name only when it is
	// whole, and by ln, which replaces nothing: another host that shares the home may be running the file
	// of that name. The shell outlives the worker, so that ssh's status tells its death from a lost link.
	startScript = `{
dir=${XDG_CACHE_HOME:-$HOME/.cache}/masweep; worker=$dir/%s; size=%d
whole() { [ -x "$1" ] && [ $(wc -c <"$1") -eq $size ]; }
if ! whole "$worker"; then
  (umask 077; mkdir -p "$dir") && part=$(mktemp "$dir/upload.XXXXXX") || exit 1
  trap 'rm -f "$part"' EXIT; trap 'exit 1' HUP PIPE TERM
  echo "` + session.Mark + ` send"
  head -c $size >"$part" && chmod 700 "$part" || exit 1
  whole "$part" || { echo "the worker in $dir is cut short or may not be executed" >&2; exit 1; }
  ln "$part" "$worker" 2>/dev/null || whole "$worker" || mv -f "$part" "$worker" || exit 1
  rm -f "$part"
fi
"$worker" %s
exit
}
`
)

// session runs a worker on a host until it ends, falls silent or ctx ends, and says why it ended.
func (r *sshRun) session(ctx context.Context, h *sshHost) (joined bool, err error) {
	c, out, worker, err := r.logIn(ctx, h)
	if err != nil {
		return false, err
	}
	c.keep()
	h.closeSilent() // its worker, if it lives, has turned to the new connection
	r.Excuse(worker, true)
	r.joined(h)
	c.patience = workerSilence
	relay := session.NewRelay(r.Local, out, c)
	defer context.AfterFunc(ctx, func() {
		if r.restarting() {
			r.Log.Printf("ssh %s: any solves there go on; run the same command to collect them, or to stop them with Ctrl-C", h.name)
			c.release()
			return
		}
		time.AfterFunc(stopGrace, c.kill)
		_ = relay.Stop() // if it fails, so does the relay
	})()
	err = relay.Run(func(err error) { r.natsFailed(h, err) })
	switch {
	case ctx.Err() != nil && r.restarting():
		return true, ctx.Err()
	case errors.Is(err, os.ErrDeadlineExceeded):
		h.silent = c
		return true, fmt.Errorf("no answer for %v; its solves go on if only the link is down", workerSilence)
	}
	err = c.close(err)
	r.Excuse(worker, !c.commandFailed())
	return true, err
}

// logIn starts a worker on a host, or takes over the one that an earlier login has left, and returns its name.
func (r *sshRun) logIn(ctx context.Context, h *sshHost) (c *sshProcess, out *bufio.Reader, worker string, err error) {
	select {
	case r.logins <- struct{}{}:
	case <-ctx.Done():
		return nil, nil, "", ctx.Err()
	}
	options := sshOptions
	if !h.oldSSH {
		options = append(slices.Clone(options), noRemoteCommand)
	}
	c, err = startSSH(h.name, options)
	if err != nil {
		<-r.logins
		return nil, nil, "", err
	}
	defer context.AfterFunc(ctx, c.kill)()
	out = bufio.NewReader(c)
	uname, err := ask(c, out, strings.NewReader(platformScript))
	<-r.logins
	if err == nil {
		worker, err = r.startWorker(ctx, h, c, out, platformOf(uname))
	}
	if err == nil {
		return c, out, worker, nil
	}
	err = c.close(err)
	if errors.Is(err, errOldSSH) && !h.oldSSH {
		h.oldSSH = true
		return r.logIn(ctx, h)
	}
	return nil, nil, "", err
}

func (r *sshRun) startWorker(ctx context.Context, h *sshHost, c *sshProcess, out *bufio.Reader, p Platform) (worker string, err error) {
	r.waiting(h, "a worker for "+p.String()+" is being prepared")
	program, err := r.program(ctx, p)
	if err != nil {
		return "", err
	}
	command := shell.Join(slices.Concat(program.Args, []string{session.Argument, "--pool=" + r.Pool, "--key=" + r.key(h)})...)
	answer, err := ask(c, out, strings.NewReader(fmt.Sprintf(startScript, program.Name, len(program.Data), command)))
	if answer == "send" {
		r.waiting(h, "the worker is being copied there")
		answer, err = ask(c, out, bytes.NewReader(program.Data))
	}
	worker, ready := strings.CutPrefix(answer, session.Ready+" ")
	if err == nil && !ready {
		err = fmt.Errorf("the host answered %.80q", answer)
	}
	return worker, err
}

// key is the same for the logins that may take over each other's worker, and so differs for another database.
func (r *sshRun) key(h *sshHost) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q", r.Database, r.Pool, h.name, bus.ProtocolVersion()))
	const keyBytes = 8 // it names a socket, whose path must be short
	return hex.EncodeToString(sum[:keyBytes])
}

// ask sends something to the host, and returns its next marked line.
func ask(in io.Writer, out *bufio.Reader, question io.Reader) (string, error) {
	if _, err := io.Copy(in, question); err != nil {
		return "", err
	}
	for {
		line, err := out.ReadSlice('\n')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return "", err
		}
		if _, answer, marked := strings.Cut(string(line), session.Mark); marked {
			return strings.TrimSpace(answer), nil
		}
	}
}

// platformOf reads the output of uname -sm.
func platformOf(uname string) Platform {
	system, machine, _ := strings.Cut(strings.ToLower(uname), " ")
	goNames := map[string]string{"x86_64": "amd64", "aarch64": "arm64", "i686": "386", "armv7l": "arm", "loongarch64": "loong64"}
	return Platform{system, cmp.Or(goNames[machine], machine)}
}
