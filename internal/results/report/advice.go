package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// Advice is about the jobs of a sweep whose results are doubtful, or did not converge, for one reason.
type Advice struct {
	Reason      solver.Reason
	Jobs        int
	Unconverged int      // of Jobs
	Example     string   // the message of one of them, where its figures help
	Rerun       []string // the flags of a rerun that would help, if one would

	text     string // says what happened, if the reason is that of whole series
	remedy   string
	replaced bool            // a rerun has derived other jobs from these
	sampled  bool            // only some of the sweep's series were examined
	ids      map[string]bool // of the jobs, if their results do not carry the reason
}

// String says what happened to how many jobs and, unless Rerun does, what to do.
func (a Advice) String() string { return a.describe(a.Rerun == nil) }

// Explained is like String, for where no command is shown.
func (a Advice) Explained() string { return a.describe(true) }

func (a Advice) describe(withRemedy bool) string {
	text := fmt.Sprintf("%s: %s %s", a.Reason, english.Plural(a.Jobs, "job", ""), summary(a.Reason))
	if a.text != "" {
		text = fmt.Sprintf("%s: %s", a.Reason, a.text)
	}
	if a.sampled {
		text += ", in a sample of the series"
	}
	if a.Unconverged > 0 && !slices.Contains(symptoms, a.Reason) {
		text += fmt.Sprintf(" (%d did not converge)", a.Unconverged)
	}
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

// A jobGroup sums up the jobs that have the same reasons, and the same settings that advice depends on.
type jobGroup struct {
	reasons    string
	method     solver.Method
	branch     solver.Branch
	defaultTol bool // of jobs that stagnated
	lowLimit   bool // max_iterations is below the default
	replaced   bool
	transport  bool
	degenerate bool // f vanishes somewhere
	dim        int
	width      int // of the stencil, or 0

	jobs, unconverged int
	limit, iterations int     // the greatest max_iterations and iterations
	updateNorm        float64 // the greatest
}

// Advise groups by reason whatever makes the results of the jobs that s counts doubtful, the
// commonest first. Every place that shows results takes its warnings from here. A job counts under
// each of its reasons, except a symptom that another of them explains.
func Advise(ctx context.Context, db *store.DB, s store.Summary) ([]Advice, error) {
	study := &Study{Sweep: s, db: db}
	if s.Statuses[solver.Converged] < 2 || s.Jobs() > examinedJobs && s.Left() > 0 {
		return study.Advise(ctx)
	}
	// The jobs need reading only for their mesh series, and one mesh makes none.
	meshes, err := table.Read(db.Query(ctx, "SELECT DISTINCT n FROM results WHERE sweep = ? LIMIT 2", s.Name))
	if err == nil && len(meshes.Rows) == 2 {
		study, err = Load(ctx, db, s, Options{All: !s.FileOnly, Limit: examinedJobs})
	}
	if err != nil {
		return nil, err
	}
	return study.Advise(ctx)
}

// examinedJobs is the size of sweep up to which every series is examined. A larger one is sampled,
// and only once it has ended, as that reads every job.
const examinedJobs = 20_000

// Advise is like the function [Advise], for the jobs that the study chose.
func (s *Study) Advise(ctx context.Context) ([]Advice, error) {
	advice, err := adviseOnJobs(ctx, s.db, s.Sweep, s.options.Where)
	if err != nil {
		return nil, err
	}
	advice = slices.Concat(advice, s.adviseOnSeries(), s.adviseOnScheme())
	minor := func(a Advice) int {
		if a.replaced || a.Reason == solver.ReasonErrorAtFloor {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(advice, func(a, b Advice) int { return cmp.Or(minor(a)-minor(b), b.Jobs-a.Jobs) })
	return advice, err
}

func adviseOnJobs(ctx context.Context, db *store.DB, s store.Summary, where string) (advice []Advice, err error) {
	warnings, err := db.WarningsOf(ctx, s)
	if err != nil || len(warnings) == 0 {
		return nil, err
	}
	jobGroups, err := readJobGroups(ctx, db, s, where)
	type key struct {
		reason   solver.Reason
		rule     int
		replaced bool
	}
	groups := map[key][]jobGroup{}
	for _, f := range jobGroups {
		for _, reason := range causes(f.reasons) {
			k := key{reason, -1, f.replaced}
			if !f.replaced && !blocked(reason, f.reasons) {
				k.rule = slices.IndexFunc(rules, func(r rule) bool { return r.reason == reason && r.when.holds(f) })
			}
			groups[k] = append(groups[k], f)
		}
	}
	for _, k := range slices.SortedFunc(maps.Keys(groups), func(a, b key) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) }) {
		a := Advice{Reason: k.reason, remedy: k.reason.Remedy(), replaced: k.replaced}
		total, lists := merge(groups[k])
		a.Jobs, a.Unconverged = total.jobs, total.unconverged
		if k.rule >= 0 {
			a.Rerun, a.remedy = rules[k.rule].rerun(total, reasonCondition(k.reason, lists, jobGroups)+rerunScope(s, where)), cmp.Or(rules[k.rule].remedy, a.remedy)
		}
		if i := slices.IndexFunc(warnings, func(w store.Warning) bool { return w.Reason == k.reason }); i >= 0 && !k.replaced && slices.Contains(inputFaults, k.reason) {
			a.Example = warnings[i].Message
		}
		advice = append(advice, a)
	}
	return advice, err
}

// rerunScope ends the condition of a rerun, and keeps it to the jobs that the advice counts.
func rerunScope(s store.Summary, where string) (scope string) {
	if s.FileOnly && s.Older > 0 {
		scope = " and in_file"
	}
	if where != "" {
		if strings.Contains(where, "--") {
			where += "\n" // which ends a comment
		}
		scope += " and (" + where + ")"
	}
	return scope
}

func readJobGroups(ctx context.Context, db *store.DB, s store.Summary, where string) (jobGroups []jobGroup, err error) {
	chosen := chosenJobs(s, where)
	t, err := table.Read(db.Query(ctx, `SELECT reasons, method, branch, iif(status = 'stagnated', tol, NULL), max_iterations < ?,
			job IN (SELECT hash FROM replacement r JOIN job j ON j.id = r.original WHERE r.sweep = ?),
			count(*), sum(status <> 'converged'), max(max_iterations), max(iterations), coalesce(max(update_norm), 0), f_min <= 0, min(job), stencil_width, scheme, dim
		FROM results WHERE state = 'done' AND reasons IS NOT NULL AND `+chosen.text+" GROUP BY 1, 2, 3, 4, 5, 6, 12, stencil_width, scheme, dim",
		append([]any{defaults.MaxIterations, s.ID}, chosen.args...)...))
	for _, r := range t.Rows {
		jobGroups = append(jobGroups, jobGroup{
			reasons: r[0].Exact(), method: solver.Method(r[1].Exact()), branch: solver.Branch(r[2].Exact()),
			defaultTol: !r[3].IsNull() && hasDefaultTol(ctx, db, r[12].Exact()), lowLimit: r[4].Int() != 0, replaced: r[5].Int() != 0, width: r[13].Int(),
			transport: r[14].Exact() == string(solver.Transport), dim: r[15].Int(),
			jobs: r[6].Int(), unconverged: r[7].Int(), limit: r[8].Int(), iterations: r[9].Int(), updateNorm: r[10].Number(), degenerate: r[11].Int() != 0,
		})
	}
	return jobGroups, err
}

// hasDefaultTol reports whether tol=default would leave a job as it is. The default follows the problem's units.
func hasDefaultTol(ctx context.Context, db *store.DB, job string) bool {
	config, err := db.Config(ctx, job)
	changes, invalid := sweep.ParseChanges([]string{"tol=default"})
	if err != nil || invalid != nil {
		return false
	}
	changed, err := changes.Apply(config)
	return err == nil && len(changed) == 1 && changed[0].String() == config.String()
}

// merge adds up the figures of the groups, and returns their distinct lists of reasons.
func merge(jobGroups []jobGroup) (total jobGroup, lists []string) {
	for _, f := range jobGroups {
		total.jobs += f.jobs
		total.unconverged += f.unconverged
		total.width = max(total.width, f.width)
		total.lowLimit, total.limit = total.lowLimit || f.lowLimit, max(total.limit, f.limit)
		total.iterations, total.updateNorm = max(total.iterations, f.iterations), max(total.updateNorm, f.updateNorm)
		total.degenerate, total.defaultTol = total.degenerate || f.degenerate, total.defaultTol || f.defaultTol
		if !slices.Contains(lists, f.reasons) {
			lists = append(lists, f.reasons)
		}
	}
	return total, lists
}

// reasonCondition returns short SQL for the jobs that have one of the lists, all of which hold the reason.
func reasonCondition(reason solver.Reason, lists []string, all []jobGroup) string {
	other := func(f jobGroup) bool {
		return strings.Contains(f.reasons, string(reason)) && !slices.Contains(lists, f.reasons)
	}
	if len(lists) == 1 || slices.ContainsFunc(all, other) {
		return oneOf("reasons", lists)
	}
	return "reasons like '%" + string(reason) + "%'"
}

// adviseOnSeries finds the meshes whose error is no smaller than the next coarser one's, and the
// series whose finest mesh gives a limit that cannot be trusted.
func (s *Study) adviseOnSeries() (advice []Advice) {
	errors := Advice{Reason: errorNotFalling, ids: map[string]bool{}, sampled: s.partial,
		remedy: "check that exact solves the problem, and that the mesh resolves it"}
	for _, j := range s.jobs {
		if j.notFalling() {
			errors.ids[j.id] = true
		}
	}
	if errors.Jobs = len(errors.ids); errors.Jobs > 0 {
		advice = append(advice, errors)
	}
	for _, verdict := range []stats.Verdict{stats.NotConverging, stats.Oscillating, stats.NotAsymptotic} {
		var names []string
		series := map[*job]bool{}
		for i, name := range s.quantities() {
			for _, j := range s.finest {
				if j.limit(i).Verdict == verdict && j.shows(i) {
					series[j], names = true, append(names, table.Printable(name))
				}
			}
		}
		if names != nil {
			text := fmt.Sprintf("in %d series the values of %s %s", len(series), english.WordSeries(slices.Compact(names), "and"), verdict.Explanation())
			advice = append(advice, Advice{Reason: solver.Reason(verdict), Jobs: len(series), text: text, sampled: s.partial})
		}
	}
	return advice
}
