package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// fileFlags belongs to the commands that read a sweep file.
type fileFlags struct{ sweep.Options }

func (f *fileFlags) register(cmd *cobra.Command) {
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return errors.New("name one sweep file")
		}
		return nil
	}
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt)
	cmd.Flags().StringArrayVar(&f.Set, "set", nil, "override the file with `KEY=VALUE`, as in n=[50,100]; may be repeated")
	cmd.Flags().IntVar(&f.MaxJobs, "max-jobs", sweep.DefaultMaxJobs, "refuse a sweep of more than `N` jobs")
}

// load reads and checks a sweep file in full, so that a bad one is refused before anything is written.
// It prints what was assumed.
func (f *fileFlags) load(ctx context.Context, path string) (*sweep.Sweep, coordinator.Submission, error) {
	f.Path = regularPath(path)
	sub := coordinator.Submission{File: path, Options: f.Options}
	if f.MaxJobs < 1 {
		return nil, sub, cli.Usagef("--max-jobs must be at least 1")
	}
	var err error
	if sub.Data, err = sweep.ReadFile(path); err != nil {
		return nil, sub, cli.Usagef("%w", err)
	}
	s, err := sweep.Parse(path, sub.Data, f.Options)
	if err != nil {
		return nil, sub, err
	}
	sub.Options.Files = s.FilesByPath()
	hasJob := errors.New("has a job")
	if _, err := s.Expand(ctx, func(sweep.Job) error { return hasJob }); !errors.Is(err, hasJob) {
		return nil, sub, err
	}
	for _, warning := range s.Warnings() {
		fmt.Fprintln(os.Stderr, warning)
	}
	return s, sub, nil
}

// regularPath returns a file's absolute path with links resolved, or "" for a pipe or a missing file.
func regularPath(path string) string {
	path, err := filepath.Abs(path)
	if err == nil {
		path, err = filepath.EvalSymlinks(path)
	}
	if err != nil {
		return ""
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	return path
}

// warnOfOtherFile says when a file takes over the sweep of another file, which may be by mistake.
func warnOfOtherFile(name string, plan store.Plan) {
	if plan.OtherFile != "" {
		fmt.Fprintf(os.Stderr, "The sweep %q was last run from another file, %s. "+
			"Running this file under the same name keeps that file's results, "+
			"but as older jobs, which tables and figures leave out. To keep the two apart, give this file a name of its own, and run both again.\n",
			name, table.Printable(plan.OtherFile))
	}
}
