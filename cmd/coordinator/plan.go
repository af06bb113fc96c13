package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

func (a *app) planCommand() *cobra.Command {
	var file fileFlags
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Check a sweep file and count its jobs, without writing anything",
		Example: `  coordinator plan study.yaml
  coordinator plan study.yaml --set n=[1000,2000] --format json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, _, err := file.load(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			db, err := store.Open(a.database)
			if err == nil {
				defer db.Close()
			} else if !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			plan, err := db.Plan(cmd.Context(), s)
			if err != nil {
				return err
			}
			warnOfOtherFile(s.Name, plan)
			if have, err := solver.Memory(); err == nil && plan.Memory > have {
				defer fmt.Fprintf(os.Stderr, "The largest job does not fit this machine's %s.\n", humanize.IBytes(uint64(have)))
			}
			if a.format != table.Plain {
				return planTable(s.Name, plan).Write(os.Stdout, a.format)
			}
			_, err = fmt.Printf("%s\nThe largest job needs %s of memory.\n", describePlan(s, plan), humanize.IBytes(uint64(plan.Memory)))
			return err
		},
	}
	file.register(cmd)
	return a.printsTable(cmd)
}

func planTable(name string, p store.Plan) table.Table {
	t := table.Table{Columns: []string{
		"sweep", "jobs", "new", "done", "failed_or_cancelled", "dropped", "excluded", "impossible", "duplicates", "memory_bytes",
	}}
	dropped := p.Excluded + p.Impossible + p.Duplicates
	t.Add(table.Text(name), table.Int(p.Jobs), table.Int(p.New()), table.Int(p.Done), table.Int(p.Stopped), table.Int(dropped),
		table.Int(p.Excluded), table.Int(p.Impossible), table.Int(p.Duplicates), table.Int(p.Memory))
	return t
}

func describePlan(s *sweep.Sweep, p store.Plan) string {
	text := fmt.Sprintf("%s: %s, %d new, %d already done", s.Name, count(p.Jobs, "job"), p.New(), p.Done)
	if p.Stopped > 0 {
		text += fmt.Sprintf(", %d failed or cancelled until a rerun", p.Stopped)
	}
	if p.Excluded > 0 {
		text += fmt.Sprintf("; %d excluded", p.Excluded)
	}
	if p.Impossible > 0 {
		text += "; dropped " + count(p.Impossible, "impossible pair")
	}
	if p.Duplicates > 0 {
		text += fmt.Sprintf("; %s the same jobs", english.Plural(p.Duplicates, "more combination gives", "more combinations give"))
	}
	if p.Withdrawn > 0 {
		why := " no longer in the file"
		if len(s.Set) > 0 {
			why = " that this run leaves out"
		}
		text += "; withdrew " + count(p.Withdrawn, "unfinished job") + why
	}
	if p.Impossible > 0 {
		for _, reason := range s.Conflicts() {
			text += "\n  dropped: " + reason
		}
	}
	return text
}

func count(n int, noun string) string { return fmt.Sprint(n, " ", english.PluralWord(n, noun, "")) }
