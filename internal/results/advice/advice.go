// Package advice says what makes a sweep's results doubtful or missing, and what would help.
//
// Every place that shows results takes its warnings from here, as values of [Advice]. What helps
// a job, whether it failed or gave a doubtful result, is declared in the table of rules. What only
// a whole series can show is found by the examinations.
package advice

import (
	"context"
	"fmt"
	"slices"

	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// Advice is about the jobs of a sweep whose results are doubtful or missing for one reason.
type Advice struct {
	Reason  solver.Reason
	Jobs    int
	Example string   // the message of one of them, where its figures help
	Rerun   []string // the flags of a rerun that would help, if one would

	finding  string // what happened; empty for failures, whose own messages say so
	remedy   string
	where    condition       // of Rerun, for the jobs that have the reason
	replaced bool            // a rerun has derived other jobs from these
	ids      map[string]bool // of the jobs, if their results do not carry the reason
}

// follow sets the rerun that applies a rule to the jobs that meet a condition.
func (a *Advice) follow(r rule, g jobGroup, where condition) {
	a.Rerun, a.where = r.rerun(g, where), r.when.after(where)
}

// String says what happened to how many jobs and, unless Rerun does, what to do.
func (a Advice) String() string { return a.describe(a.Rerun == nil) }

// Explained is like String, for where no command is shown.
func (a Advice) Explained() string { return a.describe(true) }

func (a Advice) describe(withRemedy bool) string {
	if a.finding == "" {
		return a.remedy
	}
	text := fmt.Sprintf("%s: %s", a.Reason, a.finding)
	switch {
	case a.replaced:
		text += " (since rerun with changes)"
	case withRemedy && a.remedy != "":
		text += "; " + a.remedy
	}
	return text + "."
}

// Names reports whether the advice is about a job whose own result does not say so.
func (a Advice) Names(job string) bool { return a.ids[job] }

// minor advice comes last, however many jobs it is about.
func (a Advice) minor() bool { return a.replaced || a.Reason == solver.ReasonErrorAtFloor }

// examinedJobs is the size of sweep up to which every series is examined. A larger one is sampled,
// and only once it has ended, as that reads every job.
const examinedJobs = 20_000

// OnSweep groups by reason whatever makes the results of the jobs that the summary counts doubtful, the
// commonest first. A job counts under each of its reasons, except a symptom that another of them explains.
func OnSweep(ctx context.Context, db *store.DB, summary store.Summary) ([]Advice, error) {
	examine, err := worthExamining(ctx, db, summary)
	if err != nil {
		return nil, err
	}
	if !examine {
		list, err := onJobs(ctx, db, summary, "")
		return inOrder(list), err
	}
	s, err := study.Load(ctx, db, summary, study.Options{All: !summary.FileOnly, Limit: examinedJobs})
	if err != nil {
		return nil, err
	}
	return OnStudy(ctx, s)
}

// worthExamining reports whether the jobs should be read for their mesh series, of which one mesh makes none,
// or for a method that fails.
func worthExamining(ctx context.Context, db *store.DB, summary store.Summary) (bool, error) {
	largeAndRunning := summary.Jobs() > examinedJobs && summary.Left() > 0
	if summary.Jobs() <= examinedJobs && summary.Statuses[solver.Converged] < summary.Done {
		return true, nil
	}
	if summary.Done < 2 || largeAndRunning {
		return false, nil
	}
	return lookup.HasSeveralMeshes(ctx, db, summary.Name)
}

// OnStudy is like [OnSweep], for the jobs that a study chose.
func OnStudy(ctx context.Context, s *study.Study) ([]Advice, error) {
	list, err := onJobs(ctx, s.DB, s.Sweep, s.Where())
	if err != nil {
		return nil, err
	}
	list, err = forWholeSeries(ctx, s, append(list, onSeries(s)...))
	return inOrder(list), err
}

func inOrder(list []Advice) []Advice {
	slices.SortStableFunc(list, func(a, b Advice) int {
		switch {
		case a.minor() == b.minor():
			return b.Jobs - a.Jobs
		case a.minor():
			return 1
		}
		return -1
	})
	return list
}

// OnJob puts into words those of one job's reasons that its status does not already give.
func OnJob(reasons string) (texts []string) {
	for _, reason := range study.Warnings(reasons) {
		texts = append(texts, string(reason)+": this job "+study.DescribeReason(reason)+".")
	}
	return texts
}
