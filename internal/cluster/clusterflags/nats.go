// Package clusterflags holds the flags that both programs have: how to reach NATS, and how large a worker is.
package clusterflags

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/bus"
)

// NATS says how to reach a NATS server. No flag takes a secret, since any user of the machine
// can read a process's arguments.
type NATS struct {
	URL, Pool string

	tokenFile, credentials, ca string
}

// Register adds the flags to a command.
func (f *NATS) Register(flags *pflag.FlagSet, urlHelp string) {
	flags.StringVar(&f.URL, "nats", "", urlHelp+" (or MASWEEP_NATS)")
	flags.StringVar(&f.tokenFile, "token-file", "", "read the token from `FILE` instead of MASWEEP_TOKEN")
	flags.StringVar(&f.credentials, "creds", "", "authenticate with a NATS credentials `FILE`")
	flags.StringVar(&f.ca, "tls-ca", "", "use TLS, and trust the certificate authorities in this PEM `FILE`")
	flags.StringVar(&f.Pool, "pool", "", "workers serve only the coordinators with the same `NAME`")
}

// Access combines the flags with the environment.
func (f *NATS) Access() (bus.Access, error) {
	a := bus.Access{URL: f.URL, TokenFile: f.tokenFile, Credentials: f.credentials, CA: f.ca}
	a.Token = strings.TrimSpace(os.Getenv("MASWEEP_TOKEN"))
	if a.URL == "" {
		a.URL = os.Getenv("MASWEEP_NATS")
	} else if a.SecretInURL() {
		fmt.Fprintln(os.Stderr, "warning: every user of this machine can see the secret in --nats with ps; put the URL in MASWEEP_NATS instead")
	}
	if f.tokenFile != "" {
		data, err := os.ReadFile(f.tokenFile)
		if err != nil {
			return a, cli.Usagef("--token-file: %w", err)
		}
		a.Token = strings.TrimSpace(string(data))
		if a.Token == "" {
			return a, cli.Usagef("--token-file: %s is empty", f.tokenFile)
		}
	}
	if strings.ContainsAny(a.Token, "\r\n") {
		return a, cli.Usagef("the token has several lines; for a NATS credentials file use --creds")
	}
	if err := a.Check(); err != nil {
		return a, cli.Usagef("%w", err)
	}
	return a, nil
}
