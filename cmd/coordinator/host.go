package main

import (
	"cmp"
	"context"
	"errors"
	"log"
	"net"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// hostFlags belongs to the commands that can be the coordinator themselves.
type hostFlags struct {
	set                     *pflag.FlagSet
	nats                    cli.NATSFlags
	budget                  cli.BudgetFlags
	launch                  launchFlags
	listen, tlsCert, tlsKey string
	http                    string
	lease                   time.Duration
}

func (f *hostFlags) register(cmd *cobra.Command, cores int) {
	f.set = pflag.NewFlagSet("", pflag.ContinueOnError)
	f.budget.Register(f.set, cores, "give the local worker `K` cores; 0 means no local worker")
	f.launch.register(f.set)
	f.nats.Register(f.set, "use the external NATS server or cluster at `URL`")
	f.set.StringVar(&f.listen, "listen", "", "open the embedded NATS to workers at `HOST:PORT`, behind a token")
	f.set.StringVar(&f.tlsCert, "tls-cert", "", "serve --listen over TLS with the certificate in this PEM `FILE`")
	f.set.StringVar(&f.tlsKey, "tls-key", "", "the PEM `FILE` with the certificate's private key")
	f.set.StringVar(&f.http, "http", "", "serve the dashboard at `HOST:PORT`; beyond loopback it needs the token")
	cli.DurationVar(f.set, &f.lease, "lease", coordinator.DefaultLease, "how long a silent worker keeps its jobs")
	cmd.Flags().AddFlagSet(f.set)
}

// minLease leaves room for a heartbeat to be late.
const minLease = 500 * time.Millisecond

func (f *hostFlags) options(ctx context.Context, database string) (o coordinator.Options, err error) {
	o = coordinator.Options{
		Database: database, Listen: f.listen, TLSCert: f.tlsCert, TLSKey: f.tlsKey, Lease: f.lease, Pool: f.nats.Pool,
		Log: log.New(os.Stderr, "", 0), Tune: cli.TuneRuntime,
	}
	if o.NATS, err = f.nats.Access(); err != nil {
		return o, err
	}
	if o.Local, err = f.budget.Budget(); err != nil {
		return o, err
	}
	if f.listen != "" {
		o.NATS.URL = "" // the flag outranks MASWEEP_NATS, which workers on this machine may need
	}
	switch {
	case f.listen != "" && f.nats.URL != "":
		return o, cli.Usagef("choose --listen (the embedded NATS) or --nats (an external one), not both")
	case (f.tlsCert == "") != (f.tlsKey == "") || f.tlsCert != "" && f.listen == "":
		return o, cli.Usagef("--tls-cert and --tls-key go together, with --listen")
	case f.lease < minLease:
		return o, cli.Usagef("--lease must be at least %v", minLease)
	}
	err = cmp.Or(checkAddress("--listen", f.listen, 4222), checkAddress("--http", f.http, 8080), f.launch.apply(ctx, f.set, &o))
	return o, err
}

func checkAddress(flag, address string, usualPort int) error {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if address != "" && err != nil {
		return cli.Usagef("%s takes HOST:PORT, such as 127.0.0.1:%d, not %q", flag, usualPort, address)
	}
	return nil
}

// handOverTimeout is how long to keep trying while a coordinator holds the database but does not answer,
// as it does when starting and stopping.
const handOverTimeout = 10 * time.Second

// hereOrRemote does something here or, if another coordinator holds the database, there.
func hereOrRemote(ctx context.Context, here, there func() error) error {
	for deadline := time.Now().Add(handOverTimeout); ; {
		err := here()
		if !errors.Is(err, store.ErrLocked) {
			return err
		}
		if err := there(); !errors.Is(err, coordinator.ErrGone) {
			return err
		}
		if time.Now().After(deadline) {
			return errors.New("another coordinator holds the database, and cannot be reached from here; give the command on its machine")
		}
		if err := pause(ctx, 50*time.Millisecond); err != nil {
			return err
		}
	}
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// queueFunc queues jobs through a coordinator, and names their sweep.
type queueFunc func(coordinator.Commander) (sweep string, err error)

// runToEnd queues jobs, follows their sweep until it finishes, and prints its summary.
func (a *app) runToEnd(ctx context.Context, flags *hostFlags, queue queueFunc) error {
	o, err := flags.options(ctx, a.database)
	if err != nil {
		return err
	}
	if o.Workerless() && fetchLive(ctx, a.client()) == nil {
		return cli.Usagef("with --cores 0 nothing would solve the jobs; add --listen HOST:PORT or --nats URL for workers to join, or --ssh or --slurm to start them")
	}
	var sweep string
	err = hereOrRemote(ctx, func() (err error) {
		sweep, err = a.host(ctx, o, flags.http, queue)
		return err
	}, func() (err error) {
		if sweep, err = queue(a.remote()); err != nil {
			return err
		}
		o.Log.Print("handed to the coordinator that holds the database")
		defer a.lendWorker(ctx, flags, o)()
		return a.followRemote(ctx, sweep, o.Log, false)
	})
	if err != nil {
		return err
	}
	return a.summarise(ctx, sweep)
}

// lendWorker honours --cores where another coordinator has the sweep, until stop is called. It
// says which flags have no effect there, and how to get a worker if there is none.
func (a *app) lendWorker(ctx context.Context, flags *hostFlags, o coordinator.Options) (stop func()) {
	live := fetchLive(ctx, a.client())
	noLocalWorker := live != nil && live.LocalCores == 0
	lend := noLocalWorker && flags.set.Changed("cores") && o.Local.Cores > 0
	flags.set.VisitAll(func(f *pflag.Flag) {
		switch budget := f.Name == "cores" || f.Name == "memory"; {
		case !f.Changed || budget && lend:
		case budget && live != nil && !noLocalWorker:
			o.Log.Printf("--%s has no effect on that coordinator, whose own worker has %s", f.Name, count(live.LocalCores, "core"))
		default:
			o.Log.Printf("--%s has no effect on that coordinator", f.Name)
		}
	})
	if !lend {
		if noLocalWorker && !live.Silent && len(live.Workers) == 0 {
			o.Log.Printf("it has no worker; to solve the jobs on this machine, press Ctrl-C and repeat this command with --cores %d", solver.Cores())
		}
		return func() {}
	}
	o.Log.Printf("lending it a worker with %s until this command ends", count(o.Local.Cores, "core"))
	ctx, cancel := context.WithCancel(ctx)
	var lending sync.WaitGroup
	lending.Go(func() {
		if err := a.client().Lend(ctx, o.Local); err != nil && ctx.Err() == nil {
			o.Log.Print(err)
		}
	})
	return func() {
		cancel()
		lending.Wait()
	}
}

// host is the coordinator for as long as its own sweep, and any that others hand to it, take.
func (a *app) host(ctx context.Context, o coordinator.Options, dashboard string, queue queueFunc) (sweep string, err error) {
	c, err := a.start(ctx, o, dashboard)
	if err != nil {
		return "", err
	}
	db := c.DB()
	path := db.Path()
	if sweep, err = queue(c); err == nil {
		err = follow(ctx, db, c.Coordinator, sweep, o.Log, false)
	}
	if err == nil || errors.Is(err, errDeleted) {
		err = cmp.Or(stayForOthers(ctx, c.Coordinator, sweep, o.Log), err)
	}
	if fault := c.Close(); fault != nil {
		return sweep, fault
	}
	if db.Path() != path { // the file or its folder was moved
		a.database = db.Path()
	}
	if errors.Is(err, context.Canceled) {
		o.Log.Print("interrupted; the results so far are stored, and 'coordinator run' on the sweep's file resumes")
	}
	return sweep, err
}

// stayForOthers waits until the sweeps that other commands have handed over have ended too.
func stayForOthers(ctx context.Context, c *coordinator.Coordinator, sweep string, logger *log.Logger) error {
	reasons := explainer{log: logger}
	for told := false; ; told = true {
		if retired, err := c.Retire(ctx); err != nil || retired {
			return err
		}
		if !told {
			ending := "was deleted"
			if summary, err := c.DB().Sweep(ctx, sweep); err == nil {
				ending = coordinator.Ending(summary)
			} else if !errors.Is(err, store.ErrInput) {
				return err
			}
			logger.Printf("%s %s; staying for the other sweeps that were submitted", sweep, ending)
		}
		for live := fetchLive(ctx, c); live != nil && len(live.Sweeps) > 0; live = fetchLive(ctx, c) {
			reasons.explainAll(ctx, c)
			if err := pause(ctx, poll); err != nil {
				return err
			}
		}
	}
}
