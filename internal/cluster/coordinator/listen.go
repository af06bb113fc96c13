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

	"github.com/masweep/masweep/internal/base/shell"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/cluster/control"
)

// startServer starts the embedded NATS and, if it listens, says and returns how to join it.
func startServer(o Options, database, dir string) (server *bus.Server, remote bus.Access, err error) {
	options := bus.ServerOptions{Dir: dir, Listen: o.Listen}
	if o.NATS.Credentials != "" {
		return nil, remote, control.InputError("--creds is for an external server, named with --nats; the embedded one takes a token")
	}
	if o.NATS.CA != "" && o.TLSCert == "" {
		return nil, remote, control.InputError("--tls-ca needs --nats, or --listen with --tls-cert and --tls-key")
	}
	if o.Listen == "" {
		server, err = bus.StartServer(options)
		return server, remote, err
	}
	var leaf *x509.Certificate
	if o.TLSCert != "" {
		pair, err := tls.LoadX509KeyPair(o.TLSCert, o.TLSKey)
		if err != nil {
			return nil, remote, control.InputError(fmt.Sprintf(
				"--tls-cert %s and --tls-key %s must be a certificate and its key, in PEM form: %v", o.TLSCert, o.TLSKey, err))
		}
		options.Certificate, leaf = &pair, pair.Leaf
	}
	token, file, err := Token(database, o.NATS.Token)
	if err != nil {
		return nil, remote, err
	}
	options.Token = token
	o.NATS.TokenFile = cmp.Or(file, o.NATS.TokenFile)
	if server, err = bus.StartServer(options); err != nil {
		return nil, remote, err
	}
	if len(o.Launchers) == 0 {
		o.Log.Print(joinInstructions(o, server.Port(), leaf))
	} else {
		o.Log.Printf("listening for workers on port %d", server.Port())
	}
	remote, _ = joinAccess(o, server.Port(), leaf)
	remote.Token = token
	return server, remote, nil
}

// joinAccess says how a worker reaches the embedded server, and whether it must be on this machine.
func joinAccess(o Options, port int, certificate *x509.Certificate) (access bus.Access, local bool) {
	host, _, _ := net.SplitHostPort(o.Listen) // the server has accepted it
	local = host == "localhost" || net.ParseIP(host).IsLoopback()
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
	access = bus.Access{URL: scheme + net.JoinHostPort(host, strconv.Itoa(port)), TokenFile: o.NATS.TokenFile, CA: o.NATS.CA}
	if access.CA == "" && certificate != nil &&
		certificate.CheckSignature(certificate.SignatureAlgorithm, certificate.RawTBSCertificate, certificate.Signature) == nil { // self-signed
		access.CA = o.TLSCert
	}
	return access, local
}

// joinInstructions gives the command that joins a worker, from any folder. The certificate may be nil.
func joinInstructions(o Options, port int, certificate *x509.Certificate) string {
	access, local := joinAccess(o, port, certificate)
	command := "worker --nats " + shell.Quote(access.URL)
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
	if access.CA != "" {
		command += " --tls-ca " + quotedPath(access.CA)
	} else if certificate != nil {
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
	token = strings.TrimSpace(string(data))
	if token == "" {
		token = rand.Text()
		if err := os.WriteFile(file, []byte(token+"\n"), 0o600); err != nil {
			return "", "", fmt.Errorf("save the token: %w", err)
		}
	}
	return token, file, nil
}
