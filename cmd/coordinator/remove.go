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
	"golang.org/x/term"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/host"
	"github.com/masweep/masweep/store"
)

const yesHelp = "do not ask; needed without a terminal"

func (a *app) remove(ctx context.Context, args []string, part store.Part, yes bool) error {
	if len(args) == 1 && args[0] == "" {
		return cli.Usagef("the sweep's name is empty; 'coordinator sweeps' lists them")
	}
	if err := host.Database(a.database).CheckRelease(ctx); err != nil { // before the user is asked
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
	if !yes {
		if plan.Jobs == 0 {
			return nil
		}
		if err := confirm(ctx); err != nil {
			return err
		}
	}
	removed, err := host.Database(a.database).Remove(ctx, plan)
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
