package bus

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// Through returns the access of a client whose connections come from a provider, and lead to a [Access.Relay].
func Through(provider nats.InProcessConnProvider) Access { return Access{embedded: provider} }

// Relay connects a NATS client to the server, until either side ends. It does the TLS and adds the
// credentials itself, so the client needs no secret.
func (a Access) Relay(ctx context.Context, fromClient io.Reader, toClient io.Writer) error {
	server, err := a.dial(ctx)
	if err != nil {
		return fmt.Errorf("no connection to NATS at %s: %w", a, err)
	}
	defer server.Close()
	defer context.AfterFunc(ctx, func() { server.Close() })()
	credentials, err := a.credentials(server)
	if err != nil {
		return err
	}
	ended := make(chan error, 2) // one for each direction
	go func() {
		info, err := amend(server.info, []byte(`{"tls_required":false,"tls_available":false,"auth_required":false,"nonce":""}`))
		if err == nil {
			_, err = io.Copy(toClient, io.MultiReader(bytes.NewReader(info), server))
		}
		ended <- cmp.Or(err, errors.New("NATS closed the connection"))
	}()
	go func() {
		client := bufio.NewReader(fromClient)
		connect, err := client.ReadBytes('\n')
		if err == nil {
			connect, err = amend(connect, credentials)
		}
		if err == nil {
			_, err = io.Copy(server, io.MultiReader(bytes.NewReader(connect), client))
		}
		ended <- err
	}()
	return <-ended
}

// amend sets fields of the JSON object in an INFO or CONNECT line, and keeps the others whatever they are.
func amend(line, changes []byte) ([]byte, error) {
	verb, object, _ := bytes.Cut(line, []byte(" "))
	var fields map[string]json.RawMessage
	if json.Unmarshal(object, &fields) != nil || json.Unmarshal(changes, &fields) != nil {
		return nil, fmt.Errorf("%.40q is not a NATS greeting", line)
	}
	object, err := json.Marshal(fields)
	return fmt.Appendf(nil, "%s %s\r\n", verb, object), err
}

// greeted is a connection on which the server has sent its INFO line, and waits for CONNECT.
type greeted struct {
	net.Conn
	info  []byte
	nonce string
	user  *url.Userinfo
}

// dial reaches the first server that answers.
func (a Access) dial(ctx context.Context) (g greeted, err error) {
	if a.embedded != nil {
		conn, err := a.embedded.InProcessConn()
		if err != nil {
			return g, err
		}
		return a.greet(ctx, conn, &url.URL{})
	}
	for address := range strings.SplitSeq(a.URL, ",") {
		u, _ := parseAddress(address) // Check has accepted it
		if strings.HasPrefix(u.Scheme, "ws") {
			err = errors.New("--ssh needs a nats:// or tls:// URL")
			continue
		}
		var conn net.Conn
		dialer := net.Dialer{Timeout: requestTimeout}
		port := cmp.Or(u.Port(), strconv.Itoa(nats.DefaultPort))
		conn, err = dialer.DialContext(ctx, "tcp", net.JoinHostPort(u.Hostname(), port))
		if err != nil {
			continue
		}
		if g, err = a.greet(ctx, conn, u); err == nil {
			break
		}
	}
	return g, err
}

// greet reads the INFO line and starts TLS if either side wants it. It closes conn if it fails.
func (a Access) greet(ctx context.Context, conn net.Conn, u *url.URL) (g greeted, err error) {
	defer func() {
		if err != nil {
			conn.Close()
		}
	}()
	_ = conn.SetDeadline(time.Now().Add(2 * requestTimeout)) // if it fails, so does the read
	g = greeted{Conn: conn, user: u.User}
	if g.info, err = bufio.NewReader(conn).ReadBytes('\n'); err != nil {
		return g, err
	}
	var info struct {
		TLSRequired bool   `json:"tls_required"`
		Nonce       string `json:"nonce"`
	}
	if err := json.Unmarshal(bytes.TrimPrefix(g.info, []byte("INFO")), &info); err != nil {
		return g, err
	}
	g.nonce = info.Nonce
	if a.embedded == nil && (info.TLSRequired || u.Scheme == "tls" || a.CA != "") {
		config := &tls.Config{ServerName: u.Hostname(), MinVersion: tls.VersionTLS12}
		if a.CA != "" {
			authorities, err := os.ReadFile(a.CA)
			if err != nil {
				return g, err
			}
			config.RootCAs = x509.NewCertPool()
			config.RootCAs.AppendCertsFromPEM(authorities)
		}
		secure := tls.Client(conn, config)
		if err := secure.HandshakeContext(ctx); err != nil {
			return g, err
		}
		g.Conn = secure
	}
	return g, conn.SetDeadline(time.Time{})
}

// credentials returns the fields of a CONNECT line that authenticate it.
func (a Access) credentials(server greeted) ([]byte, error) {
	c := struct {
		Token     string `json:"auth_token,omitempty"`
		User      string `json:"user,omitempty"`
		Password  string `json:"pass,omitempty"`
		JWT       string `json:"jwt,omitempty"`
		Signature string `json:"sig,omitempty"`
	}{Token: a.Token}
	if password, given := server.user.Password(); given {
		c.Token, c.User, c.Password = "", server.user.Username(), password
	} else if server.user != nil {
		c.Token = server.user.Username()
	}
	if a.Credentials != "" {
		data, err := os.ReadFile(a.Credentials)
		if err != nil {
			return nil, err
		}
		if c.JWT, err = nkeys.ParseDecoratedJWT(data); err != nil {
			return nil, err
		}
		key, err := nkeys.ParseDecoratedUserNKey(data)
		if err != nil {
			return nil, err
		}
		signature, err := key.Sign([]byte(server.nonce))
		if err != nil {
			return nil, err
		}
		c.Signature = base64.RawURLEncoding.EncodeToString(signature)
	}
	return json.Marshal(c)
}
