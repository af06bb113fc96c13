package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/store"
)

const yesHelp = "do not ask; needed without a terminal"

func (a *app) pruneCommand() *cobra.Command {
	var yes bool
	cmd := a.namesSweep(&cobra.Command{
		Use:   "prune [SWEEP]",
		Short: "Delete the jobs that a sweep's file has stopped naming",
		Long: `Delete a sweep's older jobs: those that neither its file, now or as last run, nor a rerun of it names.
It says what will go and asks first. What another sweep shares is kept, and the disk space is freed.`,
		Example: `  coordinator prune
  coordinator prune study.yaml --yes`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.remove(cmd.Context(), args, store.OlderJobs, yes)
		},
	})
	cmd.Flags().BoolVarP(&yes, "yes", "y", false, yesHelp)
	return cmd
}

func (a *app) deleteCommand() *cobra.Command {
	var yes, solutions bool
	cmd := a.namesSweep(&cobra.Command{
		Use:   "delete SWEEP",
		Short: "Delete a sweep, or its saved solutions",
		Long: `Delete a sweep with its results, and stop its jobs if it is running.
It says what will go and asks first. What another sweep shares is kept, and the disk space is freed.`,
		Example: `  coordinator delete trial
  coordinator delete study --solutions --yes`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if solutions {
				return a.remove(cmd.Context(), args, store.Solutions, yes)
			}
			return a.remove(cmd.Context(), args, store.WholeSweep, yes)
		},
	})
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 || args[0] == "" { // an unset shell variable must not mean the latest sweep
			return errors.New("name one sweep; 'coordinator sweeps' lists them")
		}
		return nil
	}
	cmd.Flags().BoolVar(&solutions, "solutions", false, "delete only the saved solutions, and keep the results")
	cmd.Flags().BoolVarP(&yes, "yes", "y", false, yesHelp)
	return cmd
}

func (a *app) remove(ctx context.Context, args []string, part store.Part, yes bool) error {
	if len(args) == 1 && args[0] == "" {
		return cli.Usagef("the sweep's name is empty; 'coordinator sweeps' lists them")
	}
	if err := a.otherRelease(ctx); err != nil { // before the user is asked
		return err
	}
	var plan store.Removal
	err := a.withSweep(ctx, args, func(db *store.DB, s store.Summary) (err error) {
		if len(args) == 1 && args[0] != s.Name { // the file may have moved since it was run
			s.File = cmp.Or(regularPath(args[0]), s.File)
		}
		plan, err = db.PlanRemoval(ctx, s, part)
		return err
	})
	if err != nil {
		return err
	}
	if plan.NamedAgain > 0 {
		fmt.Printf("Kept: %s that the file has named again since it was last run.\n", count(plan.NamedAgain, "older job"))
	}
	fmt.Println(describeRemoval(plan))
	if !yes && plan.Jobs == 0 {
		return nil
	} else if !yes {
		if err := confirm(ctx); err != nil {
			return err
		}
	}
	var removed coordinator.Removed
	err = a.write(ctx, func(w *store.Writer) (err error) {
		removed, err = coordinator.Remove(ctx, w, plan)
		return err
	}, func(c coordinator.Client) (err error) {
		removed, err = c.Remove(ctx, plan)
		return err
	})
	switch {
	case err != nil:
		return err
	case removed.NotFreed != "":
		return fmt.Errorf("the data is deleted and new results will use its space, but the file has not shrunk: %s", removed.NotFreed)
	case part == store.Solutions && removed.Jobs > 0:
		fmt.Printf("Deleted %s.\n", count(removed.Solutions, "solution"))
	case removed.Jobs > 0:
		fmt.Printf("Deleted %s.\n", count(removed.Jobs, "job"))
	}
	if removed.Freed > 0 {
		fmt.Printf("%s freed.\n", humanize.IBytes(uint64(removed.Freed)))
	}
	return nil
}

// describeRemoval says what will go.
func describeRemoval(r store.Removal) string {
	var text string
	switch {
	case r.Part == store.Solutions && r.Jobs == 0:
		return fmt.Sprintf("Sweep %q has no saved solution.", r.Sweep)
	case r.Part == store.Solutions:
		text = fmt.Sprintf("This deletes %s of sweep %q, and keeps the results.", count(r.Solutions, "saved solution"), r.Sweep)
		if r.Shared > 0 {
			text += fmt.Sprintf("\nKept, because another sweep saves them too: %s.", count(r.Shared, "solution"))
		}
		return text
	case r.Jobs == 0 && r.NamedAgain > 0:
		return fmt.Sprintf("Sweep %q has no other older job, so there is nothing to prune.", r.Sweep)
	case r.Jobs == 0:
		return fmt.Sprintf("Sweep %q has no older job, so there is nothing to prune.", r.Sweep)
	case r.Part == store.OlderJobs:
		text = fmt.Sprintf("This deletes %s of sweep %q", count(r.Jobs, "older job"), r.Sweep)
	default:
		text = fmt.Sprintf("This deletes sweep %q and its %s", r.Sweep, count(r.Jobs, "job"))
	}
	if r.Solutions > 0 {
		text += ", with " + count(r.Solutions, "saved solution")
	}
	text += "."
	if r.Unfinished > 0 {
		text += fmt.Sprintf("\nIt stops %s.", count(r.Unfinished, "queued or running job"))
	}
	if r.Shared > 0 {
		text += fmt.Sprintf("\nOther sweeps share %s, and keep those results.", count(r.Shared, "job"))
	}
	return text
}

// confirm asks the user at the terminal, and fails unless the answer is yes.
func confirm(ctx context.Context) error {
	if !term.IsTerminal(int(os.Stdin.Fd())) {
		return cli.Usagef("nothing was deleted, as there is no terminal to ask on; add --yes to go ahead")
	}
	fmt.Fprint(os.Stderr, "This cannot be undone. Go ahead? [y/N] ")
	answers := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(os.Stdin).ReadString('\n') // the end of the input means no
		answers <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case answer := <-answers:
		if answer != "y" && answer != "yes" {
			return errors.New("nothing was deleted")
		}
		return nil
	}
}

// write changes the database here or, if a coordinator holds it, through that.
func (a *app) write(ctx context.Context, here func(*store.Writer) error, there func(coordinator.Client) error) error {
	return hereOrRemote(ctx, func() error {
		w, err := store.OpenWriterContext(ctx, a.database, func(notice string) { fmt.Fprintln(os.Stderr, notice) })
		if err != nil {
			return err
		}
		err = here(w)
		return cmp.Or(err, w.Close())
	}, func() error {
		defer a.remote().explainWait(ctx)()
		return there(a.client())
	})
}
