package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

func (a *app) rerunCommand() *cobra.Command {
	var (
		hosting hostFlags
		r       coordinator.Rerun
		timeout time.Duration
	)
	cmd := a.namesSweep(&cobra.Command{
		Use:   "rerun [SWEEP]",
		Short: "Run failed, cancelled or chosen jobs again",
		Long: `Run failed, cancelled or chosen jobs again, and print the sweep's summary. Earlier attempts are kept.

--where alone chooses among all finished jobs; with --failed or --unconverged it narrows those.
With --set, the chosen jobs stay as they are, and their changed configurations join the sweep,
linked by the column rerun_of. A parameter that was at its default takes the new default: so
--set method=newton moves linear from dst to gmres-amg, and --set guess=saddle moves guess_c from 30 to 10.`,
		Example: `  coordinator rerun
  coordinator rerun oscillation --timeout 2h
  coordinator rerun --unconverged --set method=guarded
  coordinator rerun --where "status = 'max_iterations'" --set max_iterations=5000`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("timeout") {
				r.Timeout = &timeout
			}
			if _, err := sweep.ParseChanges(r.Set); err != nil {
				return err
			}
			if f := &r.Filter; !f.Failed && !f.Unconverged {
				f.Failed = true
				if f.Where != "" { // alone, it chooses among all finished jobs
					f.Unconverged, f.Converged = true, true
				}
			}
			s, found, err := a.findJobs(cmd, args, &r.Jobs)
			if err != nil {
				return err
			}
			if found == 0 {
				fmt.Fprintf(a.notes(), "%s: nothing to rerun, as no job is %s.\n%s\n", s.Name, describeFilter(r.Filter), a.rerunHint(s, r))
				return nil
			}
			return a.runToEnd(cmd.Context(), &hosting, func(c coordinator.Commander) (string, error) {
				plan, err := c.Rerun(cmd.Context(), r)
				if err == nil {
					fmt.Fprintln(os.Stderr, describeRerun(r, plan))
				}
				return s.Name, err
			})
		},
	})
	flags := cmd.Flags()
	flags.BoolVar(&r.Filter.Failed, "failed", false, "choose the failed and cancelled jobs (the default)")
	flags.BoolVar(&r.Filter.Unconverged, "unconverged", false, "choose the jobs that are done but did not converge")
	flags.StringVar(&r.Filter.Where, "where", "", whereHelp)
	flags.StringArrayVar(&r.Set, "set", nil, "change a parameter with `KEY=VALUE`, as in method=guarded; may be repeated")
	cli.DurationVar(flags, &timeout, "timeout", 0, "limit each of these jobs to this `DURATION` instead of the sweep's; 0 means no limit")
	hosting.register(cmd, solver.Cores())
	return a.takesAll(a.printsTable(cmd))
}

func describeFilter(f store.Filter) string {
	var kinds []string
	if f.Failed {
		kinds = append(kinds, "failed", "cancelled")
	}
	if f.Unconverged {
		kinds = append(kinds, "unconverged")
	}
	text := strings.Join(kinds, " or ")
	if f.Converged {
		text = "finished"
	}
	if f.Where != "" {
		text += " with " + f.Where
	}
	return text
}

func describeRerun(r coordinator.Rerun, plan store.RerunPlan) string {
	text := fmt.Sprintf("%s: selected %s (%s)", r.Sweep, count(plan.Selected, "job"), describeFilter(r.Filter))
	switch {
	case len(r.Set) > 0:
		text += fmt.Sprintf("; with %s: %d added to the sweep, %d to compute, %d already done",
			strings.Join(r.Set, " "), plan.Added, plan.Queued, plan.Done)
	case r.Filter.Unconverged && !r.Filter.Converged:
		text += "; a solve gives the same result each time, unless --set changes it"
	}
	return text
}

// rerunHint says what a rerun that selected nothing might have meant.
func (a *app) rerunHint(s store.Summary, r coordinator.Rerun) string {
	switch unconverged := s.Done - s.Statuses[solver.Converged]; {
	case !r.Filter.Failed && s.Failed+s.Cancelled > 0:
		return fmt.Sprintf("%s failed or cancelled: %s", count(s.Failed+s.Cancelled, "job"), a.suggest("rerun", s.Name))
	case !r.Filter.Unconverged && unconverged > 0:
		text := count(unconverged, "job") + " did not converge, which is a result and no failure."
		if len(r.Set) == 0 {
			return text + " For what would help each: " + a.suggest("status", s.Name) + "\nTo choose them all, give --unconverged with a --set."
		}
		flags := []string{"--unconverged"}
		for _, change := range r.Set {
			flags = append(flags, "--set", change)
		}
		return text + " To choose them: " + a.suggest("rerun", s.Name, flags...)
	case r.Filter.Where != "":
		return "To see the columns: " + a.suggest("query", ".schema results")
	case s.Left() > 0:
		return fmt.Sprintf("%s still to finish: see %s", count(s.Left(), "job"), a.suggest("status", s.Name))
	}
	return "Every job converged. To compute some again, choose them with --where."
}
