// Package workercmd is the command line of the worker program.
package workercmd

import (
	"log"
	"os"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/clusterflags"
	"github.com/masweep/masweep/internal/cluster/launch/session"
	"github.com/masweep/masweep/internal/cluster/worker"
	"github.com/masweep/masweep/solver"
)

// Main runs the worker program, and returns its exit status.
func Main() int {
	if session.Asked() {
		return session.Main()
	}
	return cli.Main(command(), func(error) bool { return false })
}

func command() *cobra.Command {
	var (
		nats    clusterflags.NATS
		budget  clusterflags.Budget
		idle    time.Duration
		limit   time.Duration
		health  string
		urlFile string
	)
	cmd := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Solve the jobs of a masweep coordinator",
		Long: `Solve the jobs of a masweep coordinator.

The worker waits for NATS and the coordinator if they are not up yet, and reconnects for ever.
On SIGTERM or Ctrl-C it hands its jobs back, which costs them no retry, and exits with status 0.

For shell completion, see 'worker completion --help'.`,
		Example: `  worker --nats nats://login1:4222 --token-file masweep.db.token
  MASWEEP_TOKEN=... worker --nats nats://login1:4222 --cores 8 --memory 16GiB --idle-timeout 5m`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			o := worker.Options{Pool: nats.Pool, IdleTimeout: idle, Log: log.New(os.Stderr, "", log.LstdFlags)}
			if o.Access, err = nats.Access(); err != nil {
				return err
			}
			o.Access.URLFile = urlFile
			if o.Budget, err = budget.Budget(); err != nil {
				return err
			}
			switch {
			case o.Access.URL == "":
				return cli.Usagef("name the server with --nats URL or MASWEEP_NATS; 'coordinator run FILE --listen HOST:PORT' prints the whole command")
			case o.Budget.Cores == 0:
				return cli.Usagef("a worker needs --cores of at least 1")
			}
			if health != "" {
				if o.OnBeacon, err = healthFile(cmd.Context(), health, o.Log); err != nil {
					return cli.Usagef("--health-file: %w", err)
				}
			}
			o.SlurmJob = slurmJob()
			o.TimeLimit = limit
			if o.SlurmJob != "" && !cmd.Flags().Changed("time-limit") {
				if o.TimeLimit, err = slurmTimeLeft(cmd.Context(), o.SlurmJob); err != nil {
					o.Log.Printf("assuming no time limit, as Slurm does not tell the time left to job %s (%v); --time-limit sets one", o.SlurmJob, err)
				}
			}
			if o.TimeLimit > 0 {
				o.Log.Printf("will stop within %v", o.TimeLimit)
			}
			o.Log.Printf("ready to solve with %d cores and %s", o.Budget.Cores, humanize.IBytes(uint64(o.Budget.Memory)))
			return worker.Run(cmd.Context(), o)
		},
	}
	nats.Register(cmd.Flags(), "the server's `URL`, or a cluster's with commas between")
	budget.Register(cmd.Flags(), solver.Cores(), "solve on `K` cores")
	cli.DurationVar(cmd.Flags(), &idle, "idle-timeout", 0, "exit after this long without a job (default: never)")
	cli.DurationVar(cmd.Flags(), &limit, "time-limit", 0,
		"hand back the jobs and exit within this long; 0 is never (default: what Slurm leaves it)")
	cmd.Flags().StringVar(&health, "health-file", "", "touch `FILE` whenever the coordinator is heard, for a health check to read its age")
	cmd.Flags().StringVar(&urlFile, "url-file", "", "while the server cannot be reached, try the URL in `FILE`")
	_ = cmd.Flags().MarkHidden("url-file") // it is for the workers of --slurm
	return cmd
}
