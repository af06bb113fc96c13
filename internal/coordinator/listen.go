package coordinator

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/internal/shell"
)

// startServer starts the embedded NATS and, if it listens, says how to join it.
func startServer(o Options, database, dir string) (*bus.Server, error) {
	options := bus.ServerOptions{Dir: dir, Listen: o.Listen}
	if o.NATS.Credentials != "" {
		return nil, inputError("--creds is for an external server, named with --nats; the embedded one takes a token")
	}
	if o.NATS.CA != "" && o.TLSCert == "" {
		return nil, inputError("--tls-ca needs --nats, or --listen with --tls-cert and --tls-key")
	}
	if o.Listen == "" {
		return bus.StartServer(options)
	}
	var leaf *x509.Certificate
	if o.TLSCert != "" {
		pair, err := tls.LoadX509KeyPair(o.TLSCert, o.TLSKey)
		if err != nil {
			return nil, inputError(fmt.Sprintf("--tls-cert %s and --tls-key %s must be a certificate and its key, in PEM form: %v", o.TLSCert, o.TLSKey, err))
		}
		options.Certificate, leaf = &pair, pair.Leaf
	}
	token, file, err := Token(database, o.NATS.Token)
	if err != nil {
		return nil, err
	}
	options.Token, o.NATS.TokenFile = token, cmp.Or(file, o.NATS.TokenFile)
	server, err := bus.StartServer(options)
	if err == nil {
		o.Log.Print(joinInstructions(o, server.Port(), leaf))
	}
	return server, err
}

// joinInstructions gives the command that joins a worker, from any folder. The certificate may be nil.
func joinInstructions(o Options, port int, certificate *x509.Certificate) string {
	host, _, _ := net.SplitHostPort(o.Listen) // the server has accepted it
	local := host == "localhost" || net.ParseIP(host).IsLoopback()
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host, _ = os.Hostname()
	}
	scheme := "nats://"
	if certificate != nil {
		scheme = "tls://"
		if !local {
			host = certifiedName(certificate, host)
		} else if certificate.VerifyHostname(host) != nil {
			host = "localhost"
		}
	}
	command := "worker --nats " + shell.Quote(scheme+net.JoinHostPort(host, strconv.Itoa(port)))
	where := "any machine that can reach this one"
	if o.NATS.TokenFile != "" {
		command += " --token-file " + quotedPath(o.NATS.TokenFile)
		where += " (copy the token file there)"
	}
	if local {
		where = "this machine"
	}
	if o.NATS.TokenFile == "" {
		where += ", with MASWEEP_TOKEN set to the same token"
	}
	switch {
	case certificate == nil:
	case o.NATS.CA != "":
		command += " --tls-ca " + quotedPath(o.NATS.CA)
	case certificate.CheckSignature(certificate.SignatureAlgorithm, certificate.RawTBSCertificate, certificate.Signature) == nil: // self-signed
		command += " --tls-ca " + quotedPath(o.TLSCert)
	default:
		where += ", adding --tls-ca FILE if the certificate's authority is a private one"
	}
	if o.Pool != "" {
		command += " --pool " + shell.Quote(o.Pool)
	}
	return fmt.Sprintf("to add a worker, run on %s:\n  %s", where, command)
}

// certifiedName returns host or, if workers would refuse the certificate for that, a name in it.
func certifiedName(certificate *x509.Certificate, host string) string {
	if certificate.VerifyHostname(host) == nil {
		return host
	}
	for _, name := range certificate.DNSNames {
		if name != "localhost" && !strings.Contains(name, "*") {
			return name
		}
	}
	for _, ip := range certificate.IPAddresses {
		if !ip.IsLoopback() {
			return ip.String()
		}
	}
	return host
}

func quotedPath(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs
	}
	return shell.Quote(path)
}

// Token returns the given token or else the database's own, which it generates once into a file
// that only its owner can read. The file's name is empty for a given token.
func Token(database, given string) (token, file string, err error) {
	if given != "" {
		return given, "", nil
	}
	file = database + ".token"
	if info, err := os.Lstat(file); err == nil && (!info.Mode().IsRegular() || info.Mode().Perm()&0o077 != 0) {
		return "", "", fmt.Errorf("%s is not a file that only its owner can read; delete it to get a new token", file)
	}
	data, err := os.ReadFile(file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", "", fmt.Errorf("read the token: %w", err)
	}
	if token = strings.TrimSpace(string(data)); token == "" {
		token = rand.Text()
		if err := os.WriteFile(file, []byte(token+"\n"), 0o600); err != nil {
			return "", "", fmt.Errorf("save the token: %w", err)
		}
	}
	return token, file, nil
}
