package clusterflags

import (
	"errors"
	"math"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/solver"
)

// Budget sizes a worker.
type Budget struct {
	cores  int
	memory size
}

// maxCores is more than any machine has, so a larger value is a typing mistake.
const maxCores = 4096

// Register adds the flags to a command.
func (f *Budget) Register(flags *pflag.FlagSet, cores int, coresHelp string) {
	flags.IntVar(&f.cores, "cores", cores, coresHelp)
	flags.Var(&f.memory, "memory", "memory for jobs, such as 8GiB or 500MB (default: all that the machine and cgroup allow)")
}

// Budget returns the worker's budget, and tunes the Go runtime to it.
func (f *Budget) Budget() (budget bus.Resources, err error) {
	if f.cores < 0 || f.cores > maxCores {
		return budget, cli.Usagef("--cores must be from 0 to %d, not %d", maxCores, f.cores)
	}
	budget = bus.Resources{Cores: f.cores, Memory: int64(f.memory)}
	if budget.Memory == 0 {
		if budget.Memory, err = solver.Memory(); err != nil {
			return budget, cli.Usagef("%w; give it with --memory", err)
		}
	}
	if budget.Cores > 0 {
		TuneRuntime(budget)
	}
	return budget, nil
}

// size is a flag value in bytes.
type size int64

const (
	minSize = 1e6               // a smaller one has probably lost its unit
	maxSize = math.MaxInt64 / 2 // so that two can be added
)

func (*size) Type() string { return "SIZE" }

func (s *size) String() string {
	if *s == 0 {
		return ""
	}
	return humanize.IBytes(uint64(*s))
}

func (s *size) Set(text string) error {
	bytes, err := humanize.ParseBytes(text)
	if err != nil || bytes < minSize || bytes > maxSize || strings.Contains(text, ",") {
		return errors.New("give a size of at least 1MB with its unit, such as 8GiB or 1.5GB")
	}
	*s = size(bytes)
	return nil
}
