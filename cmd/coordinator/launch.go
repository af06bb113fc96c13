package main

import (
	"context"
	"fmt"
	"hash/crc32"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/internal/cluster/launch"
)

// launchFlags start workers on other machines.
type launchFlags struct {
	ssh        []string
	slurm      string
	maxWorkers int
}

func (f *launchFlags) register(flags *pflag.FlagSet) {
	flags.StringSliceVar(&f.ssh, "ssh", nil, "run a worker on each of these `HOSTS`, with commas between, through your ssh")
	flags.StringVar(&f.slurm, "slurm", "", "submit workers to Slurm as the jobs need them, with these sbatch `OPTIONS`")
	flags.IntVar(&f.maxWorkers, "max-workers", 10, "keep at most `K` workers in Slurm, running or pending")
}

// apply adds the launchers to a coordinator's options.
func (f *launchFlags) apply(ctx context.Context, flags *pflag.FlagSet, o *coordinator.Options) error {
	if flags.Changed("ssh") {
		ssh, err := launch.NewSSH(f.ssh, func() bool { return cli.Terminated(ctx) })
		if err != nil {
			return cli.Usagef("--ssh: %w", err)
		}
		o.Launchers = append(o.Launchers, ssh)
	}
	switch {
	case !flags.Changed("slurm") && flags.Changed("max-workers"):
		return cli.Usagef(`--max-workers goes with --slurm "SBATCH OPTIONS"`)
	case !flags.Changed("slurm"):
		return nil
	case f.maxWorkers < 1:
		return cli.Usagef("--max-workers must be at least 1")
	}
	if !flags.Changed("cores") { // a login node is no place for solving
		o.Local.Cores = 0
	}
	if o.Listen == "" && o.NATS.URL == "" {
		o.Listen = usualAddress(o.Database)
	}
	slurm, err := launch.NewSlurm(f.slurm, f.maxWorkers)
	if err != nil {
		return cli.Usagef("--slurm: %w", err)
	}
	o.Launchers = append(o.Launchers, slurm)
	return nil
}

// usualAddress is the same whenever a database is run, so that workers find a restarted coordinator.
// Its port is below those that the system hands out by itself.
func usualAddress(database string) string {
	if path, err := filepath.Abs(database); err == nil {
		database = path
	}
	const firstPort, ports = 20000, 10000
	return fmt.Sprintf("0.0.0.0:%d", firstPort+crc32.ChecksumIEEE([]byte(database))%ports)
}
