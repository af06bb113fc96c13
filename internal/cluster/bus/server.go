package bus

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// ServerOptions configures the embedded server.
type ServerOptions struct {
	Dir    string // private scratch space; nothing in it is needed after a restart
	Listen string // HOST:PORT; empty opens no port
	Token  string // required with Listen

	Certificate *tls.Certificate // if set, clients from outside must use TLS
}

// Server is a NATS server inside this process.
type Server struct {
	server *server.Server
	token  string
}

// StartServer returns when the server accepts connections.
func StartServer(o ServerOptions) (*Server, error) {
	options := &server.Options{
		ServerName: "masweep", JetStream: true, StoreDir: o.Dir, NoSigs: true,
		DontListen: o.Listen == "", Authorization: o.Token,
	}
	if o.Listen != "" {
		if err := configureListener(options, o); err != nil {
			return nil, err
		}
	}
	s, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("start the embedded NATS: %w", err)
	}
	fatal := make(fatalLogger, 1) // a busy port shows only in the log
	s.SetLogger(fatal, false, false)
	s.Start()
	const readyWithin = 30 * time.Second
	deadline := time.Now().Add(readyWithin)
	for err == nil {
		select {
		case err = <-fatal:
		default:
			if s.ReadyForConnections(time.Millisecond) {
				return &Server{s, o.Token}, nil
			}
			if time.Now().After(deadline) {
				err = errors.New("it did not become ready")
			}
		}
	}
	s.Shutdown()
	return nil, fmt.Errorf("start the embedded NATS: %w", err)
}

func configureListener(options *server.Options, o ServerOptions) error {
	host, port, err := net.SplitHostPort(o.Listen)
	if err != nil {
		return err
	}
	if options.Port, err = strconv.Atoi(port); err != nil {
		return err
	}
	if options.Port == 0 {
		options.Port = server.RANDOM_PORT
	}
	options.Host = host
	if o.Token == "" {
		return errors.New("a listening server needs a token")
	}
	if o.Certificate != nil {
		const handshakeSeconds = 5
		options.TLS, options.TLSTimeout = true, handshakeSeconds
		options.TLSConfig = &tls.Config{Certificates: []tls.Certificate{*o.Certificate}, MinVersion: tls.VersionTLS12}
	}
	return nil
}

// Access reaches the server from this process, without a socket.
func (s *Server) Access() Access { return Access{Token: s.token, embedded: s.server} }

// Port returns the port on which the server listens.
func (s *Server) Port() int {
	if address, ok := s.server.Addr().(*net.TCPAddr); ok {
		return address.Port
	}
	return 0
}

// Close stops the server.
func (s *Server) Close() {
	s.server.Shutdown()
	s.server.WaitForShutdown()
}

// fatalLogger keeps the first fatal error of a server, and drops the rest of its log.
type fatalLogger chan error

func (l fatalLogger) Fatalf(format string, args ...any) {
	select {
	case l <- fmt.Errorf(format, args...):
	default:
	}
}
func (fatalLogger) Noticef(string, ...any) {}
func (fatalLogger) Warnf(string, ...any)   {}
func (fatalLogger) Errorf(string, ...any)  {}
func (fatalLogger) Debugf(string, ...any)  {}
func (fatalLogger) Tracef(string, ...any)  {}
