package coordinator

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/store"
)

// Client commands whichever coordinator holds the database that it names. With none, its methods
// return ErrGone.
type Client string

// Rerun queues jobs again and schedules their sweep.
func (c Client) Rerun(ctx context.Context, r Rerun) (store.RerunPlan, error) {
	return call[store.RerunPlan](ctx, c, "rerun", r)
}

// Cancel stops jobs, and counts them.
func (c Client) Cancel(ctx context.Context, jobs Jobs) (int, error) {
	return call[int](ctx, c, "cancel", jobs)
}

// Remove takes away a part of a sweep, and frees its space.
func (c Client) Remove(ctx context.Context, plan store.Removal) (Removed, error) {
	return call[Removed](ctx, c, "remove", plan)
}

// Merge adds the database at an absolute path to the coordinator's.
func (c Client) Merge(ctx context.Context, path string) (store.Merged, error) {
	return call[store.Merged](ctx, c, "merge", path)
}

// Live returns what the coordinator knows.
func (c Client) Live(ctx context.Context) (*Live, error) {
	return call[*Live](ctx, c, "live", struct{}{})
}

// Lend has the coordinator run a local worker with this budget, until ctx ends or the worker fails.
func (c Client) Lend(ctx context.Context, budget bus.Resources) error {
	_, err := call[struct{}](ctx, c, "lend", budget)
	return err
}

// Process returns the coordinator's process id without asking it, or 0 if that is not known.
func (c Client) Process() int {
	dir, err := ownRuntimeDir(string(c))
	if err != nil {
		return 0
	}
	text, _ := os.ReadFile(filepath.Join(dir, processName)) // either error gives 0
	id, _ := strconv.Atoi(string(text))
	return id
}

// call sends a command as JSON, followed by the bytes of its attachments.
func call[Out, In any](ctx context.Context, c Client, command string, in In, attachments ...io.Reader) (out Out, err error) {
	dir, err := ownRuntimeDir(string(c))
	if err != nil {
		return out, err
	}
	body, err := json.Marshal(in)
	if err != nil {
		return out, err
	}
	content := io.MultiReader(bytes.NewReader(body), io.MultiReader(attachments...))
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://coordinator"+commandPath+command, content)
	if err != nil {
		return out, err
	}
	request.Header.Set(protocolHeader, protocol())
	request.Header.Set(releaseHeader, thisRelease())
	var process int
	transport := &http.Transport{DisableKeepAlives: true, DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, "unix", filepath.Join(dir, socketName))
		switch {
		case err == nil:
			process = ownPeer(conn.(*net.UnixConn))
		case ctx.Err() == nil:
			err = ErrGone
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
	case http.StatusConflict:
		return out, ReleaseError(text)
	case http.StatusNotFound:
		return out, releaseError(earlyRelease(ctx, dir, process), thisRelease())
	default:
		return out, errors.New(text)
	}
}
