package control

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
)

// Process returns the process id of a database's coordinator without asking it, or 0 if that is not known.
func Process(database string) int {
	dir, err := ownRuntimeDir(database)
	if err != nil {
		return 0
	}
	text, _ := os.ReadFile(filepath.Join(dir, processName)) // either error gives 0
	id, _ := strconv.Atoi(string(text))
	return id
}

// Call sends a command to a database's coordinator as JSON, followed by the bytes of its attachments.
func Call[Out, In any](ctx context.Context, database, command string, in In, attachments ...io.Reader) (out Out, err error) {
	dir, err := ownRuntimeDir(database)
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
		return out, InputError(text)
	case http.StatusConflict:
		return out, ReleaseError(text)
	case http.StatusNotFound:
		return out, releaseError(earlyRelease(ctx, dir, process), thisRelease())
	default:
		return out, errors.New(text)
	}
}
