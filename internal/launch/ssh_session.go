package launch

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/masweep/masweep/internal/launch/session"
	"github.com/masweep/masweep/internal/shell"
)

// stopGrace is a little more than a worker takes to finish sending a large result.
const stopGrace = 25 * time.Second

// The host's sh reads these scripts from the same input as what follows them, and may read ahead. So
// each is one command, and nothing more is sent until it has answered.
const (
	platformScript = `echo; echo "` + session.Mark + ` $(uname -sm)"` + "\n"

	// startScript takes the program's name, size and arguments. An upload gets its name only when it is
	// whole, so hosts that share a home may race.
	startScript = `{
dir=${XDG_CACHE_HOME:-$HOME/.cache}/masweep; worker=$dir/%s; size=%d
whole() { [ -x "$1" ] && [ $(wc -c <"$1") -eq $size ]; }
if ! whole "$worker"; then
  (umask 077; mkdir -p "$dir") && part=$(mktemp "$dir/upload.XXXXXX") || exit 1
  trap 'rm -f "$part"' EXIT; trap 'exit 1' HUP PIPE TERM
  echo "` + session.Mark + ` send"
  head -c $size >"$part" && chmod 700 "$part" || exit 1
  whole "$part" || { echo "the worker in $dir is cut short or may not be executed" >&2; exit 1; }
  mv -f "$part" "$worker" || exit 1
fi
exec "$worker" %s
}
`
)

// session runs a worker on a host until it ends or ctx does, and says why it ended.
func (r *sshRun) session(ctx context.Context, h *sshHost) (joined bool, err error) {
	select {
	case r.logins <- struct{}{}:
	case <-ctx.Done():
		return false, ctx.Err()
	}
	c, err := startSSH(h.name)
	if err != nil {
		<-r.logins
		return false, err
	}
	defer func() { err = c.close(err) }()
	started := context.AfterFunc(ctx, c.kill)
	defer started()
	out := bufio.NewReader(c)
	uname, err := ask(c, out, strings.NewReader(platformScript))
	<-r.logins
	if err != nil {
		return false, err
	}
	if err := r.startWorker(ctx, h, c, out, platformOf(uname)); err != nil {
		return false, err
	}
	started()
	r.joined(h)
	c.patience = workerSilence
	in := &session.Input{To: c}
	relaying, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	defer context.AfterFunc(ctx, func() {
		time.AfterFunc(stopGrace, end)
		_ = in.Stop() // if it fails, so does the relay
	})()
	return true, cmp.Or(r.Local.Relay(relaying, out, in), io.EOF)
}

func (r *sshRun) startWorker(ctx context.Context, h *sshHost, c *sshProcess, out *bufio.Reader, p Platform) error {
	r.waiting(h, "a worker for "+p.String()+" is being prepared")
	program, err := r.program(ctx, p)
	if err != nil {
		return err
	}
	command := shell.Join(slices.Concat(program.Args, []string{session.Argument, "--pool=" + r.Pool})...)
	answer, err := ask(c, out, strings.NewReader(fmt.Sprintf(startScript, program.Name, len(program.Data), command)))
	if answer == "send" {
		r.waiting(h, "the worker is being copied there")
		answer, err = ask(c, out, bytes.NewReader(program.Data))
	}
	if err == nil && answer != session.Ready {
		err = fmt.Errorf("the host answered %.80q", answer)
	}
	return err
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
