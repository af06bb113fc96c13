package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
)

var errTerminated = fmt.Errorf("terminated: %w", context.Canceled)

// Terminated reports whether SIGTERM, a service manager's way to say stop, or SIGHUP, which a closing
// terminal sends, ended a command's context.
func Terminated(ctx context.Context) bool { return errors.Is(context.Cause(ctx), errTerminated) }

// untilSignal returns a context that the first SIGINT, SIGTERM or SIGHUP cancels. After that, SIGINT
// and SIGTERM end the program at once.
func untilSignal() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		first := <-signals
		// A closing terminal may send SIGHUP twice, and takes with it whatever reads the output.
		signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
		signal.Stop(signals)
		if first == os.Interrupt {
			cancel(nil)
		} else {
			cancel(errTerminated)
		}
	}()
	return ctx
}
