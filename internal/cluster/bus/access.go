package bus

import (
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// Access says how to reach a NATS server.
type Access struct {
	URL         string // one, or several with commas between
	URLFile     string // if set, it may come to hold another URL
	Token       string
	TokenFile   string // where Token was read, if from a file
	Credentials string // a .creds file
	CA          string // a PEM file of certificate authorities; implies TLS

	embedded nats.InProcessConnProvider
}

// userInfo matches the secrets in a URL that checkURL accepts.
var userInfo = regexp.MustCompile(`(^|,|://)[^,/]*@`)

// String returns the URL without any secret in it.
func (a Access) String() string {
	switch {
	case a.embedded != nil:
		return "the embedded server"
	case a.SecretInURL() && a.checkURL() != nil:
		return "an invalid URL"
	}
	return userInfo.ReplaceAllString(a.URL, "$1")
}

// SecretInURL reports whether the URL holds user:password@ or token@.
func (a Access) SecretInURL() bool { return strings.Contains(a.URL, "@") }

// Check finds the mistakes that no retry would fix. Its errors quote no secret.
func (a Access) Check() error {
	if a.URL != "" {
		if err := a.checkURL(); err != nil {
			return err
		}
	}
	if a.CA != "" {
		data, err := os.ReadFile(a.CA)
		if err != nil {
			return fmt.Errorf("--tls-ca: %w", err)
		}
		if !x509.NewCertPool().AppendCertsFromPEM(data) {
			return fmt.Errorf("--tls-ca: %s holds no certificate in PEM form", a.CA)
		}
	}
	if a.Credentials != "" {
		data, err := os.ReadFile(a.Credentials)
		if err != nil {
			return fmt.Errorf("--creds: %w", err)
		}
		// Given a file with no JWT, the client would send all of it, seed included, as one.
		if _, err := nkeys.ParseDecoratedUserNKey(data); err != nil || !strings.Contains(string(data), "USER JWT") {
			return fmt.Errorf("--creds: %s is not a NATS credentials file, with a user's JWT and seed; for a token use --token-file", a.Credentials)
		}
	}
	return nil
}

// checkURL wants a secret in every address or in none. Otherwise a comma or slash in a secret would
// turn part of it into a host name, to be logged and looked up.
func (a Access) checkURL() error {
	for address := range strings.SplitSeq(a.URL, ",") {
		u, err := parseAddress(address)
		switch {
		case err == nil && namesServer(u) && (u.User != nil) == a.SecretInURL():
		case a.SecretInURL():
			return errors.New("the NATS URL is not valid (nor shown, as it holds a secret): write each address as nats://USER:PASSWORD@HOST:PORT " +
				"or nats://TOKEN@HOST:PORT, with the secret's punctuation percent-encoded")
		default:
			return fmt.Errorf("%q is not a NATS URL, such as nats://HOST:4222 or tls://HOST:4222", a.URL)
		}
	}
	return nil
}

// parseAddress reads one address of a URL, whose scheme may be left out.
func parseAddress(address string) (*url.URL, error) {
	address = strings.TrimSpace(address)
	if !strings.Contains(address, "://") {
		address = "nats://" + address
	}
	return url.Parse(address)
}

func namesServer(u *url.URL) bool {
	_, err := strconv.ParseUint(u.Port(), 10, 16)
	validPort := u.Port() == "" || err == nil
	knownScheme := slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme)
	straySecret := strings.Contains(u.Path+u.RawQuery+u.Fragment, "@")
	return knownScheme && u.Hostname() != "" && validPort && !straySecret
}
