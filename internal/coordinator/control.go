package coordinator

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// Commands on this machine reach the coordinator as JSON over HTTP, through a socket in a folder
// that only its owner can enter. The folder is a temporary one, since the path of a socket is
// limited to about 100 bytes, and the lock file names it.

const (
	runtimePrefix = "masweep-run-"
	socketName    = "control"
)

// ownRuntimeDir returns the folder that the lock file names, if it is one of this user's.
func ownRuntimeDir(database string) (string, error) {
	dir := store.Advertised(database)
	info, err := os.Lstat(dir)
	if err != nil || !info.IsDir() || !strings.HasPrefix(filepath.Base(dir), runtimePrefix) {
		return "", ErrGone
	}
	if owner, ok := info.Sys().(*syscall.Stat_t); !ok || int(owner.Uid) != os.Getuid() && os.Getuid() != 0 {
		return "", fmt.Errorf("the coordinator of %s belongs to another user: %w", database, fs.ErrPermission)
	}
	return dir, nil
}

// makeRuntimeDir also clears away the folder of a coordinator that was killed.
func makeRuntimeDir(db *store.Writer) (string, error) {
	if stale, err := ownRuntimeDir(db.Path()); err == nil && strings.HasPrefix(filepath.Base(stale), runtimePrefix+db.ID()) {
		_ = os.RemoveAll(stale)
	}
	parent, err := filepath.Abs(os.TempDir())
	if err != nil || len(parent) > 50 {
		parent = "/tmp"
	}
	dir, err := os.MkdirTemp(parent, runtimePrefix+db.ID())
	if err != nil {
		return "", fmt.Errorf("make a folder for the control socket: %w", err)
	}
	if err := db.Advertise(dir); err != nil {
		return "", errors.Join(err, os.Remove(dir))
	}
	return dir, nil
}

func listenControl(dir string) (net.Listener, error) {
	path := filepath.Join(dir, socketName)
	listener, err := net.Listen("unix", path)
	if err != nil {
		return nil, fmt.Errorf("open the control socket: %w", err)
	}
	if err := os.Chmod(path, 0o600); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	return listener, nil
}

func (c *Coordinator) controlHandler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("POST /submit", answer(c.Submit))
	mux.Handle("POST /rerun", answer(c.Rerun))
	mux.Handle("POST /cancel", answer(c.Cancel))
	mux.Handle("POST /live", answer(func(ctx context.Context, _ struct{}) (*Live, error) { return c.Live(ctx) }))
	return mux
}

func answer[In, Out any](command func(context.Context, In) (Out, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var in In
		body, err := io.ReadAll(r.Body) // to the end, or the server would not notice the client leave
		if err == nil {
			err = json.Unmarshal(body, &in)
		}
		var out Out
		if err == nil {
			out, err = command(r.Context(), in)
		}
		switch {
		case err == nil:
			_ = json.NewEncoder(w).Encode(out) // the client reports a broken answer
		case errors.Is(err, ErrGone):
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		case IsInput(err):
			http.Error(w, err.Error(), http.StatusBadRequest)
		default:
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	}
}

// IsInput reports whether the user's input caused an error.
func IsInput(err error) bool {
	var mistake *sweep.Error
	return errors.Is(err, store.ErrInput) || errors.As(err, &mistake)
}

// inputError is bad input, as judged here or by a coordinator in another process.
type inputError string

func (e inputError) Error() string      { return string(e) }
func (inputError) Is(target error) bool { return target == store.ErrInput }

// Client commands whichever coordinator holds the database that it names. With none, its methods
// return ErrGone.
type Client string

// Submit stores a sweep and schedules it.
func (c Client) Submit(ctx context.Context, s Submission) (store.Plan, error) {
	return call[store.Plan](ctx, c, "submit", s)
}

// Rerun queues jobs again and schedules their sweep.
func (c Client) Rerun(ctx context.Context, r Rerun) (store.RerunPlan, error) {
	return call[store.RerunPlan](ctx, c, "rerun", r)
}

// Cancel stops jobs, and counts them.
func (c Client) Cancel(ctx context.Context, jobs Jobs) (int, error) {
	return call[int](ctx, c, "cancel", jobs)
}

// Live returns what the coordinator knows.
func (c Client) Live(ctx context.Context) (*Live, error) {
	return call[*Live](ctx, c, "live", struct{}{})
}

func call[Out, In any](ctx context.Context, c Client, command string, in In) (out Out, err error) {
	dir, err := ownRuntimeDir(string(c))
	if err != nil {
		return out, err
	}
	body, err := json.Marshal(in)
	if err != nil {
		return out, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://coordinator/"+command, bytes.NewReader(body))
	if err != nil {
		return out, err
	}
	transport := &http.Transport{DisableKeepAlives: true, DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, "unix", filepath.Join(dir, socketName))
		if err != nil && ctx.Err() == nil {
			return nil, ErrGone
		}
		return conn, err
	}}
	response, err := transport.RoundTrip(request)
	if errors.Is(err, ErrGone) {
		return out, ErrGone
	} else if err != nil {
		return out, fmt.Errorf("the coordinator did not answer: %w", err)
	}
	defer response.Body.Close()
	if body, err = io.ReadAll(response.Body); err != nil {
		return out, fmt.Errorf("the coordinator did not answer: %w", err)
	}
	switch text := strings.TrimSpace(string(body)); response.StatusCode {
	case http.StatusOK:
		return out, json.Unmarshal(body, &out)
	case http.StatusServiceUnavailable:
		return out, ErrGone
	case http.StatusBadRequest:
		return out, inputError(text)
	default:
		return out, errors.New(text)
	}
}
