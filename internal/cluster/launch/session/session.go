// Package session carries NATS over the standard input and output of ssh. Its far end is a worker.
//
// The worker prints Ready and its name, and after that both sides send frames. When its input closes, it
// ends at once. When the input is merely silent, it goes on solving, and a later login with the same
// key takes it over through a socket on its host.
package session

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/cluster/clusterflags"
	"github.com/masweep/masweep/internal/cluster/worker"
	"github.com/masweep/masweep/solver"
)

const (
	// Argument is the first argument with which a worker starts a session.
	Argument = "--session"

	// ProtocolArgument is the one with which it prints its protocol version.
	ProtocolArgument = "--print-protocol"

	// Mark starts each line that is meant for the coordinator, and so tells it from what login scripts print.
	Mark = "masweep-session:"

	// Ready follows Mark when the worker has started.
	Ready = "ready"
)

const (
	// idlePatience is how long a worker that has nothing to lose outlasts a silent coordinator.
	idlePatience = 10 * time.Second

	// resultPatience is how long one that has finished its solves keeps their results. It covers a weekend.
	resultPatience = 72 * time.Hour
)

// Asked reports whether the process's arguments are for Main.
func Asked() bool {
	return len(os.Args) > 1 && (os.Args[1] == Argument || os.Args[1] == ProtocolArgument)
}

// Main does what was Asked, and returns the exit status.
func Main() int {
	if os.Args[1] == ProtocolArgument {
		fmt.Println(bus.ProtocolVersion())
		return 0
	}
	return cli.Main(command(), func(error) bool { return false })
}

func command() *cobra.Command {
	var budget clusterflags.Budget
	var key string
	o := worker.Options{Log: log.New(io.Discard, "", 0)}
	cmd := &cobra.Command{
		Use: "worker", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if o.Budget, err = budget.Budget(); err != nil {
				return err
			}
			return serve(cmd.Context(), o, key)
		},
	}
	cmd.SetArgs(os.Args[2:])
	budget.Register(cmd.Flags(), solver.Cores(), "")
	cmd.Flags().StringVar(&o.Pool, "pool", "", "")
	cmd.Flags().StringVar(&key, "key", "", "")
	return cmd
}

// login is the ssh connection that started this process.
type login struct {
	io.Reader
	io.WriteCloser
}

func serve(ctx context.Context, o worker.Options, key string) error {
	earlier, listener, err := findOrListen(key)
	if earlier != nil {
		return forward(earlier)
	}
	closeSocket := func() {}
	if err == nil {
		closeSocket = func() { listener.Close() }
	} else {
		fmt.Fprintln(os.Stderr, "no later login can take this worker over:", err)
	}
	defer closeSocket()
	// The worker may outlive the login that started it.
	_, _ = syscall.Setsid() // it fails if there is no need
	signal.Ignore(syscall.SIGPIPE)

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	link := newUplink(stop, func() {
		closeSocket()
		os.Exit(0)
	})
	defer link.flush()
	o.Access = bus.Through(link)
	o.OnStart = func(name string) {
		link.attach(&login{os.Stdin, os.Stdout}, name)
		if listener != nil {
			go acceptLogins(listener, link, name)
		}
		select { // the client would pause before a second try
		case <-link.offered:
		case <-time.After(idlePatience):
		}
	}
	o.OnIdle = func(holdsResults bool) {
		if silence := link.silence(); silence > patience(holdsResults) && ctx.Err() == nil {
			fmt.Fprintf(os.Stderr, "the worker had nothing to solve, and heard nothing for %v\n", silence.Round(time.Second))
			stop()
		}
	}
	return worker.Run(ctx, o)
}

func patience(holdsResults bool) time.Duration {
	if holdsResults {
		return resultPatience
	}
	return idlePatience
}

func acceptLogins(listener net.Listener, link *uplink, name string) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		link.attach(conn, name)
	}
}
