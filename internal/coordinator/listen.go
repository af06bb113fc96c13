package coordinator

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"strconv"
	"strings"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/internal/shell"
)

// startServer starts the embedded NATS and, if it listens, says how to join it.
func startServer(o Options, database, dir string) (*bus.Server, error) {
	options := bus.ServerOptions{Dir: dir, Listen: o.Listen, TLSCert: o.TLSCert, TLSKey: o.TLSKey}
	if o.Listen == "" {
		return bus.StartServer(options)
	}
	token, file, err := Token(database, o.NATS.Token)
	if err != nil {
		return nil, err
	}
	options.Token = token
	server, err := bus.StartServer(options)
	if err != nil {
		return nil, err
	}

	host, _, _ := net.SplitHostPort(o.Listen) // the server has accepted it
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host, _ = os.Hostname()
	}
	scheme, where := "nats://", ""
	if o.TLSCert != "" {
		scheme = "tls://"
	}
	command := "worker --nats " + shell.Quote(scheme+net.JoinHostPort(host, strconv.Itoa(server.Port())))
	if file != "" {
		command += " --token-file " + shell.Quote(file)
	} else {
		where = ", with MASWEEP_TOKEN set to the same token"
	}
	if o.Pool != "" {
		command += " --pool " + shell.Quote(o.Pool)
	}
	if o.TLSCert != "" {
		where += " (add --tls-ca FILE for a private certificate authority)"
	}
	o.Log.Printf("to add a worker, run this on any machine%s:\n  %s", where, command)
	return server, nil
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
