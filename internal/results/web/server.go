// Package web serves the dashboard: pages, plots, a read-only SQL box, metrics and a health check.
//
// Names travel in the query string, since a browser would rewrite a sweep called ".." in a path.
// Every route is at the top level and every link is relative, so a proxy may add a prefix.
package web

import (
	"context"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/store"
)

// Options configures a dashboard.
type Options struct {
	Coordinator *coordinator.Coordinator
	Log         *log.Logger

	// Token is asked of every visitor. Without one, requests must name loopback or Host.
	Token, Host string

	// QueryCommand returns a program and its arguments that calls [ServeQuery] on a database. It
	// is called for each query, since the database may be moved.
	QueryCommand func(database string) []string

	// Suggest returns the command line of a coordinator command on a sweep.
	Suggest func(command, sweep string, flags ...string) string
}

// Server is a running dashboard.
type Server struct {
	o       Options
	db      *store.DB
	http    *http.Server
	stop    context.CancelFunc
	working sync.WaitGroup

	pages, queries chan struct{} // a slot for each under way
	failures       *cache[[]store.Failure]
	advice         *cache[adviceBySweep]
	studies        *cache[meshStudy]
	jobPlots       *cache[plots]
}

const (
	maxPages    = 4
	pageTimeout = 30 * time.Second
	closeWait   = 100 * time.Millisecond // for the requests under way
	studyRest   = 10 * time.Second       // the least time between two drawings of a sweep
)

// Serve answers on the listener until Close.
func Serve(listener net.Listener, o Options) *Server {
	ctx, stop := context.WithCancel(context.Background())
	s := &Server{
		o: o, db: o.Coordinator.DB(), stop: stop,
		pages: make(chan struct{}, maxPages), queries: make(chan struct{}, maxQueries),
	}
	s.failures = newCache[[]store.Failure](ctx, &s.working, time.Second)
	s.advice = newCache[adviceBySweep](ctx, &s.working, time.Second)
	s.studies = newCache[meshStudy](ctx, &s.working, studyRest)
	s.jobPlots = newCache[plots](ctx, &s.working, 0)
	s.http = &http.Server{
		Handler: s.routes(), ErrorLog: o.Log, BaseContext: func(net.Listener) context.Context { return ctx },
		ReadTimeout: pageTimeout, WriteTimeout: 2 * pageTimeout, IdleTimeout: time.Minute,
	}
	s.working.Go(func() {
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			o.Log.Printf("the dashboard has stopped: %v", err)
		}
	})
	return s
}

// Close ends the requests and the drawing under way.
func (s *Server) Close() {
	s.stop()
	ctx, cancel := context.WithTimeout(context.Background(), closeWait)
	defer cancel()
	_ = s.http.Shutdown(ctx) // connections that outlast it are closed next
	s.http.Close()
	s.working.Wait()
}

func (s *Server) routes() http.Handler {
	private := http.NewServeMux()
	private.Handle("GET /{$}", handle(s.overview))
	private.Handle("GET /sweep", handle(s.limitConcurrency(s.sweep)))
	private.Handle("GET /job", handle(s.limitConcurrency(s.job)))
	private.Handle("GET /plot", handle(s.plot))
	private.Handle("GET /sql", handle(sameOrigin(s.sql)))
	private.Handle("POST /sql", handle(sameOrigin(s.sql)))
	private.Handle("GET /metrics", s.metrics())

	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", s.health)
	mux.Handle("POST /login", handle(sameOrigin(s.login)))
	mux.Handle("/", s.authorised(private))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", pagePolicy)
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cache-Control", "no-store")
		if s.o.Token == "" && !s.ownHost(r.Host) {
			http.Error(w, "This dashboard answers only to localhost and loopback addresses.", http.StatusForbidden)
			return
		}
		r.Body = http.MaxBytesReader(w, r.Body, maxFormBytes)
		mux.ServeHTTP(w, r)
	})
}

// A handler that returns an error has written nothing.
type handler func(http.ResponseWriter, *http.Request) error

// httpError is an error with its HTTP status.
type httpError struct {
	status  int
	message string
}

func (r httpError) Error() string { return r.message }

func statusOf(err error) int {
	var r httpError
	switch {
	case err == nil:
		return http.StatusOK
	case errors.As(err, &r):
		return r.status
	case errors.Is(err, context.DeadlineExceeded):
		return http.StatusServiceUnavailable
	}
	return http.StatusInternalServerError
}

func handle(h handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), pageTimeout)
		defer cancel()
		if err := h(w, r.WithContext(ctx)); err != nil {
			status := statusOf(err)
			_ = render(w, status, "error", http.StatusText(status), err.Error()) // nothing else could be said
		}
	})
}

// limitConcurrency bounds the pages that read jobs at once.
func (s *Server) limitConcurrency(h handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		select {
		case s.pages <- struct{}{}:
			defer func() { <-s.pages }()
			return h(w, r)
		case <-r.Context().Done():
			return r.Context().Err()
		}
	}
}

func (s *Server) health(w http.ResponseWriter, r *http.Request) {
	switch live, err := s.o.Coordinator.Live(r.Context()); {
	case err != nil:
		http.Error(w, "the scheduler has stopped", http.StatusServiceUnavailable)
	case !live.Connected:
		http.Error(w, "no connection to NATS, or JetStream is not ready", http.StatusServiceUnavailable)
	default:
		_, _ = io.WriteString(w, "ok\n") // the visitor may have left
	}
}
