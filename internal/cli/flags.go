package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/solver"
)

// NATSFlags says how to reach a NATS server. No flag takes a secret, since any user of the machine
// can read a process's arguments.
type NATSFlags struct {
	URL, Pool string

	tokenFile, credentials, ca string
}

// Register adds the flags to a command.
func (f *NATSFlags) Register(flags *pflag.FlagSet, urlHelp string) {
	flags.StringVar(&f.URL, "nats", "", urlHelp+" (or MASWEEP_NATS)")
	flags.StringVar(&f.tokenFile, "token-file", "", "read the token from `FILE` instead of MASWEEP_TOKEN")
	flags.StringVar(&f.credentials, "creds", "", "authenticate with a NATS credentials `FILE`")
	flags.StringVar(&f.ca, "tls-ca", "", "use TLS, and trust the certificate authorities in this PEM `FILE`")
	flags.StringVar(&f.Pool, "pool", "", "workers serve only the coordinators with the same `NAME`")
}

// Access combines the flags with the environment.
func (f *NATSFlags) Access() (bus.Access, error) {
	a := bus.Access{URL: f.URL, Token: strings.TrimSpace(os.Getenv("MASWEEP_TOKEN")), TokenFile: f.tokenFile, Credentials: f.credentials, CA: f.ca}
	if a.URL == "" {
		a.URL = os.Getenv("MASWEEP_NATS")
	} else if a.SecretInURL() {
		fmt.Fprintln(os.Stderr, "warning: every user of this machine can see the secret in --nats with ps; put the URL in MASWEEP_NATS instead")
	}
	if f.tokenFile != "" {
		data, err := os.ReadFile(f.tokenFile)
		if err != nil {
			return a, Usagef("--token-file: %w", err)
		}
		if a.Token = strings.TrimSpace(string(data)); a.Token == "" {
			return a, Usagef("--token-file: %s is empty", f.tokenFile)
		}
	}
	if strings.ContainsAny(a.Token, "\r\n") {
		return a, Usagef("the token has several lines; for a NATS credentials file use --creds")
	}
	if err := a.Check(); err != nil {
		return a, Usagef("%w", err)
	}
	return a, nil
}

// BudgetFlags sizes a worker.
type BudgetFlags struct {
	cores  int
	memory size
}

// maxCores is more than any machine has, so a larger value is a typing mistake.
const maxCores = 4096

// Register adds the flags to a command.
func (f *BudgetFlags) Register(flags *pflag.FlagSet, cores int, coresHelp string) {
	flags.IntVar(&f.cores, "cores", cores, coresHelp)
	flags.Var(&f.memory, "memory", "memory for jobs, such as 8GiB or 500MB (default: all that the machine and cgroup allow)")
}

// Budget returns the worker's budget, and tunes the Go runtime to it.
func (f *BudgetFlags) Budget() (budget bus.Resources, err error) {
	if f.cores < 0 || f.cores > maxCores {
		return budget, Usagef("--cores must be from 0 to %d, not %d", maxCores, f.cores)
	}
	budget = bus.Resources{Cores: f.cores, Memory: int64(f.memory)}
	if budget.Memory == 0 {
		if budget.Memory, err = solver.Memory(); err != nil {
			return budget, Usagef("%w; give it with --memory", err)
		}
	}
	if budget.Cores > 0 {
		TuneRuntime(budget)
	}
	return budget, nil
}

// size is a flag value in bytes.
type size int64

func (*size) Type() string { return "SIZE" }

func (s *size) String() string {
	if *s == 0 {
		return ""
	}
	return humanize.IBytes(uint64(*s))
}

func (s *size) Set(text string) error {
	bytes, err := humanize.ParseBytes(text)
	if err != nil || bytes < 1e6 || bytes > math.MaxInt64/2 || strings.Contains(text, ",") {
		return errors.New("give a size of at least 1MB with its unit, such as 8GiB or 1.5GB")
	}
	*s = size(bytes)
	return nil
}
