// Package cli runs a command line: exit statuses, signals, completion, and hints for mistyped flags.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/base/version"
)

// Exit statuses.
const (
	exitFault       = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// ErrReported ends a program with status 1 when it has already said why.
var ErrReported = errors.New("reported")

type usageError struct{ error }

// Usagef returns an error that ends the program with status 2.
func Usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Main runs a program and returns its exit status. A signal to stop cancels the command's context.
func Main(root *cobra.Command, isInput func(error) bool) int {
	ctx := untilSignal()
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := cmd.ValidateRequiredFlags()
		started = err == nil
		return err
	}
	root.Version = version.String()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(explainFlag)
	completeFlags(root)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, ErrReported):
		return exitFault
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		return exitInterrupted
	}
	fmt.Fprintf(os.Stderr, "%s: %v\n", root.Name(), err)
	if !started {
		example, _, _ := strings.Cut(cmd.Example, "\n")
		fmt.Fprintf(os.Stderr, "For example: %s\nSee '%s --help'.\n", strings.TrimSpace(example), cmd.CommandPath())
	}
	if !started || errors.As(err, new(usageError)) || isInput(err) {
		return exitUsage
	}
	return exitFault
}
