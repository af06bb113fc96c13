package bus

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Conn is a connection that reconnects for ever, unless the server refuses it.
type Conn struct {
	nc     *nats.Conn
	js     jetstream.JetStream
	access Access
	log    *log.Logger

	alive         context.Context
	fail          context.CancelCauseFunc
	everConnected atomic.Bool // it has connected at least once

	reconnected   signal // fires on every connection, the first included
	publishFailed signal // fires when an asynchronous publish fails
	throttledLog  throttledLog

	heartbeats compressor
}

// requestTimeout bounds one JetStream request. It is short because a request to a node that has
// just died gets no answer at all, and every caller tries again.
const requestTimeout = 3 * time.Second

const (
	reconnectWait      = 200 * time.Millisecond
	reconnectJitter    = 100 * time.Millisecond // so that workers do not all come back at once
	reconnectJitterTLS = 200 * time.Millisecond

	// A connection counts as dead when more than pingsOutstanding have had no answer.
	pingEvery        = 2 * time.Second
	pingsOutstanding = 2
)

// Connect returns at once, whether or not the server is up yet.
func Connect(access Access, name string, logger *log.Logger) (*Conn, error) {
	if err := access.Check(); err != nil {
		return nil, err
	}
	c := &Conn{access: access, log: logger, reconnected: newSignal(), publishFailed: newSignal(), throttledLog: throttledLog{log: logger}}
	c.alive, c.fail = context.WithCancelCause(context.Background())
	options := []nats.Option{
		nats.Name(name),
		nats.RetryOnFailedConnect(true),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(reconnectWait),
		nats.ReconnectJitter(reconnectJitter, reconnectJitterTLS),
		nats.ReconnectBufSize(-1), // a buffer would hide an outage and deliver stale messages after it
		nats.PingInterval(pingEvery),
		nats.MaxPingsOutstanding(pingsOutstanding),
		nats.ConnectHandler(c.handleConnect),
		nats.ReconnectHandler(c.handleConnect),
		nats.ReconnectErrHandler(c.handleDisconnect),
		nats.DisconnectErrHandler(c.handleDisconnect),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if !errors.Is(err, nats.ErrAuthorization) {
				c.throttledLog.printf("NATS: %v", err)
			}
		}),
		nats.ClosedHandler(func(nc *nats.Conn) { c.fail(c.explainClose(nc.LastError())) }),
	}
	if access.embedded != nil {
		options = append(options, nats.InProcessServer(access.embedded))
	}
	if access.Token != "" && !access.SecretInURL() {
		options = append(options, nats.Token(access.Token))
	}
	if access.Credentials != "" {
		options = append(options, nats.UserCredentials(access.Credentials))
	}
	if access.CA != "" {
		options = append(options, nats.RootCAs(access.CA))
	}
	var err error
	if c.nc, err = nats.Connect(access.URL, options...); err != nil {
		return nil, fmt.Errorf("connect to NATS at %s: %w", access, err)
	}
	if access.URLFile != "" {
		go c.followURLFile()
	}
	c.js, err = jetstream.New(c.nc, jetstream.WithDefaultTimeout(requestTimeout), jetstream.WithPublishAsyncTimeout(requestTimeout),
		jetstream.WithPublishAsyncErrHandler(func(jetstream.JetStream, *nats.Msg, error) { c.publishFailed.fire() }))
	return c, err
}

func (c *Conn) handleConnect(nc *nats.Conn) {
	if err := checkServerVersion(nc.ConnectedServerVersion()); err != nil {
		c.fail(fmt.Errorf("NATS at %s: %w", c.access, err))
		return
	}
	c.everConnected.Store(true)
	if c.access.embedded == nil {
		c.log.Printf("connected to NATS at %s", c.access)
	}
	c.throttledLog.reset()
	c.reconnected.fire()
}

// handleDisconnect gives up on a mistake in TLS only before the first connection. Later the fault is the
// server's, such as a certificate that has expired, and a run should outlast its repair.
func (c *Conn) handleDisconnect(_ *nats.Conn, err error) {
	switch mistake := explainTLS(err); {
	case err == nil || errors.Is(err, nats.ErrAuthorization): // the client closes at the second refusal
	case mistake != nil && !c.everConnected.Load():
		c.fail(fmt.Errorf("NATS at %s: %w", c.access, mistake))
	default:
		c.throttledLog.printf("no connection to NATS at %s (%v); trying again", c.access, cmp.Or(mistake, err))
	}
}

// explainTLS returns nil unless err comes from how TLS is set up.
func explainTLS(err error) error {
	var unverified *tls.CertificateVerificationError
	switch {
	case errors.Is(err, nats.ErrSecureConnWanted):
		return errors.New("the server does not offer TLS; give it a certificate, or connect to nats:// without --tls-ca")
	case !errors.As(err, &unverified):
		return nil
	case errors.As(err, new(x509.HostnameError)):
		return fmt.Errorf("its TLS certificate is for another host (%w); use a name from the certificate in the URL", unverified.Err)
	case errors.As(err, new(x509.CertificateInvalidError)):
		return fmt.Errorf("its TLS certificate is not valid (%w)", unverified.Err)
	}
	return fmt.Errorf("its TLS certificate is not trusted (%w); name the authority that signed it with --tls-ca", unverified.Err)
}

func (c *Conn) explainClose(err error) error {
	switch refused := errors.Is(err, nats.ErrAuthorization); {
	case refused && c.access.SecretInURL():
		return fmt.Errorf("NATS at %s refused authorization: the token or password in the URL is wrong", c.access)
	case refused:
		return fmt.Errorf("NATS at %s refused authorization: the token or credentials are wrong or missing; "+
			"set MASWEEP_TOKEN, --token-file or --creds", c.access)
	}
	return fmt.Errorf("the connection to NATS at %s was closed: %w", c.access, errors.Join(nats.ErrConnectionClosed, err))
}

// checkServerVersion refuses servers older than 2.10. The tests run the version in go.mod, and 2.10.27
// has been tried; nothing older has.
func checkServerVersion(version string) error {
	const oldestMajor, oldestMinor = 2, 10
	var major, minor int
	_, err := fmt.Sscanf(version, "%d.%d", &major, &minor)
	tooOld := major < oldestMajor || major == oldestMajor && minor < oldestMinor
	if err == nil && tooOld {
		return fmt.Errorf("the server is version %s, and masweep needs %d.%d or later", version, oldestMajor, oldestMinor)
	}
	return nil
}

// Done is closed when the connection has failed for good; Err then says why.
func (c *Conn) Done() <-chan struct{} { return c.alive.Done() }

// Err returns why the connection failed, or nil.
func (c *Conn) Err() error {
	if c.nc.IsClosed() { // calls fail before the handler for this has run
		c.fail(c.explainClose(c.nc.LastError()))
	}
	return context.Cause(c.alive)
}

// Close sends what is buffered, and closes the connection.
func (c *Conn) Close() { c.nc.Close() }

// publish sends a message that may be lost: each of these is repeated, or replaced by a later one.
func (c *Conn) publish(subject string, data []byte) {
	if err := c.nc.Publish(subject, data); errors.Is(err, nats.ErrMaxPayload) && c.nc.IsConnected() {
		c.throttledLog.printf("cannot send on %s: raise max_payload on the NATS server from %d bytes to at least 4KB", subject, c.nc.MaxPayload())
	}
}

// encodeJSON cannot fail, as these messages hold only strings, integers and booleans.
func encodeJSON[T message](m T) []byte {
	data, _ := json.Marshal(m)
	return data
}

type message interface{ check() error }

// decode logs and drops a malformed message.
func decode[T message](c *Conn, subject string, data []byte) (m T, ok bool) {
	err := errTooLarge
	if len(data) <= largestMessage {
		err = json.Unmarshal(data, &m)
	}
	if err == nil {
		err = m.check()
	}
	if err != nil {
		c.dropped(subject, len(data), err)
	}
	return m, err == nil
}

func (c *Conn) dropped(subject string, size int, err error) {
	c.throttledLog.printf("dropped a malformed message of %d bytes on %s: %.200v", size, subject, err)
}

// listen sends a subject's well-formed messages to out until ctx ends.
func listen[T message](ctx context.Context, c *Conn, subject string, out chan<- T) error {
	return c.subscribe(ctx, subject, func(msg *nats.Msg) {
		if m, ok := decode[T](c, subject, msg.Data); ok {
			send(ctx, out, m)
		}
	})
}

// subscribe passes a subject's messages to handle, one at a time, until ctx ends.
func (c *Conn) subscribe(ctx context.Context, subject string, handle nats.MsgHandler) error {
	sub, err := c.nc.Subscribe(subject, handle)
	if err == nil {
		context.AfterFunc(ctx, func() { _ = sub.Unsubscribe() })
	}
	return err
}
