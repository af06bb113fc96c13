// Package session is the far end of --ssh: a worker whose connection to NATS is its standard input
// and output, and which lives no longer than they do.
//
// The worker prints Ready, and after that its output is plain NATS. Its input comes in frames, each a
// 32-bit length and so many bytes, so that an empty frame can ask it to hand back its jobs and stop.
package session

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/worker"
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
	var budget cli.BudgetFlags
	o := worker.Options{Log: log.New(io.Discard, "", 0)}
	cmd := &cobra.Command{
		Use: "worker", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if o.Budget, err = budget.Budget(); err != nil {
				return err
			}
			return serve(cmd.Context(), o)
		},
	}
	cmd.SetArgs(os.Args[2:])
	budget.Register(cmd.Flags(), solver.Cores(), "")
	cmd.Flags().StringVar(&o.Pool, "pool", "", "")
	return cmd
}

func serve(ctx context.Context, o worker.Options) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	fmt.Println(Mark, Ready)
	in := bufio.NewReader(os.Stdin)
	if _, err := in.Peek(1); err != nil { // the client's patience for the server's greeting is short
		return err
	}
	near, far := net.Pipe()
	sent := make(chan struct{})
	go func() {
		defer close(sent)
		_, _ = io.Copy(os.Stdout, far) // the client notices a fault
		far.Close()
	}()
	go func() {
		defer far.Close()
		for size := uint32(0); binary.Read(in, binary.BigEndian, &size) == nil; {
			if size == 0 {
				stop()
			} else if _, err := io.CopyN(far, in, int64(size)); err != nil {
				return
			}
		}
	}()
	o.Access = bus.Through(&onlyConnection{conn: near})
	err := worker.Run(ctx, o)
	select { // its last message says that it has left
	case <-sent:
	case <-time.After(time.Second):
	}
	return err
}

// onlyConnection ends the process when the client asks for a second connection, as it does when the
// input has ended or its pings go unanswered. Nothing could be handed in any more.
type onlyConnection struct {
	conn net.Conn
	used atomic.Bool
}

func (c *onlyConnection) InProcessConn() (net.Conn, error) {
	if c.used.Swap(true) {
		fmt.Fprintln(os.Stderr, "the worker lost its connection to the coordinator")
		os.Exit(1)
	}
	return c.conn, nil
}

// Input writes to a session's standard input. It is safe for concurrent use.
type Input struct {
	To io.Writer
	mu sync.Mutex
}

func (in *Input) Write(data []byte) (int, error) {
	if len(data) == 0 {
		return 0, nil
	}
	return len(data), in.frame(data)
}

// Stop asks the worker to hand back its jobs and exit.
func (in *Input) Stop() error { return in.frame(nil) }

func (in *Input) frame(data []byte) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	_, err := in.To.Write(append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), data...))
	return err
}
