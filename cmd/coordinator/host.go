package main

import (
	"cmp"
	"context"
	"log"
	"net"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/clusterflags"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/internal/cluster/host"
)

// hostFlags belongs to the commands that can be the coordinator themselves.
type hostFlags struct {
	set                     *pflag.FlagSet
	nats                    clusterflags.NATS
	budget                  clusterflags.Budget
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
		Log: log.New(os.Stderr, "", 0), Tune: clusterflags.TuneRuntime,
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
	const natsPort, httpPort = 4222, 8080
	if err := cmp.Or(checkAddress("--listen", f.listen, natsPort), checkAddress("--http", f.http, httpPort)); err != nil {
		return o, err
	}
	err = f.launch.apply(ctx, f.set, &o)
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

// runToEnd queues jobs, follows their sweep until it finishes, and prints its summary.
func (a *app) runToEnd(ctx context.Context, flags *hostFlags, queue host.Queue) error {
	h, err := a.newHost(ctx, flags)
	if err != nil {
		return err
	}
	sweep, err := h.Run(ctx, queue)
	a.database = h.Database // the file or its folder may have been moved
	if err != nil {
		return err
	}
	return a.summarise(ctx, sweep)
}

func (a *app) newHost(ctx context.Context, flags *hostFlags) (*host.Host, error) {
	o, err := flags.options(ctx, a.database)
	if err != nil {
		return nil, err
	}
	h := &host.Host{Options: o, Suggest: a.suggest, DashboardAddress: flags.http}
	h.ServeDashboard = func(c *coordinator.Coordinator, listener net.Listener) (stop func(), err error) {
		return a.serveDashboard(c, listener, h)
	}
	flags.set.VisitAll(func(f *pflag.Flag) {
		if f.Changed {
			h.GivenFlags = append(h.GivenFlags, f.Name)
		}
	})
	return h, nil
}
