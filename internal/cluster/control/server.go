// Package control carries commands to a running coordinator from other processes on its machine.
// It knows how to find the socket and how errors cross it, but not what any command means.
package control

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"log"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"time"
)

const (
	checkEvery    = time.Second / 2        // for a socket that has been removed
	shutdownGrace = 100 * time.Millisecond // for answers under way
)

// Server is the coordinator's end of the socket.
type Server struct {
	dir      string
	log      *log.Logger
	listener net.Listener
	commands *http.ServeMux
	http     *http.Server
	serving  sync.WaitGroup
}

// Listen opens the socket in a folder from [MakeDir].
func Listen(dir string, logger *log.Logger) (*Server, error) {
	listener, err := listen(dir)
	if err != nil {
		return nil, err
	}
	s := &Server{dir: dir, log: logger, listener: listener, commands: http.NewServeMux()}
	s.http = &http.Server{Handler: refuseOtherReleases(s.commands), ReadHeaderTimeout: time.Minute}
	return s, nil
}

// Handle makes a function the answer to a command.
func Handle[In, Out any](s *Server, command string, answer func(context.Context, In) (Out, error)) {
	s.commands.Handle("POST "+commandPath+command, jsonHandler(answer))
}

// Start begins to answer commands, which goes on until Close.
func (s *Server) Start() {
	listener := s.listener
	s.serving.Go(func() { _ = s.http.Serve(listener) }) // it ends when the listener is closed
}

// KeepSocket makes the socket again whenever it is removed, and then calls restored. It returns when ctx ends.
func (s *Server) KeepSocket(ctx context.Context, restored func()) {
	checks := time.NewTicker(checkEvery)
	defer checks.Stop()
	complained := false
	for {
		select {
		case <-ctx.Done():
			return
		case <-checks.C:
		}
		if _, err := os.Lstat(filepath.Join(s.dir, socketName)); !errors.Is(err, fs.ErrNotExist) {
			continue
		}
		_ = s.listener.Close() // it may be closed already
		listener, err := restore(s.dir)
		if err == nil {
			s.log.Printf("the control socket in %s was removed; made it again", s.dir)
			s.listener = listener
			s.Start()
			restored()
		} else if !complained {
			s.log.Printf("the control socket was removed, so commands cannot reach this coordinator; trying to make it again: %v", err)
		}
		complained = err != nil
	}
}

// Close gives the answers under way a moment, and closes the socket.
func (s *Server) Close() error {
	defer s.serving.Wait()
	grace, cancel := context.WithTimeout(context.Background(), shutdownGrace)
	defer cancel()
	_ = s.http.Shutdown(grace)
	return s.http.Close()
}

// attached is a command whose JSON is followed by other bytes.
type attached interface{ ReadAttachments(io.Reader) error }

func jsonHandler[In, Out any](command func(context.Context, In) (Out, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var in In
		decoder := json.NewDecoder(r.Body)
		err := decoder.Decode(&in)
		if s, ok := any(&in).(attached); ok && err == nil {
			err = s.ReadAttachments(io.MultiReader(decoder.Buffered(), r.Body))
		}
		if err == nil {
			_, err = io.Copy(io.Discard, r.Body) // to the end, or the server would not notice the client leave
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
