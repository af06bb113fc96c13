package advice

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// A jobGroup sums up the jobs that have the same reasons, and meet the same conditions of the rules.
type jobGroup struct {
	reasons  string
	replaced bool
	meets    []condition

	jobs, unconverged int
	defaultTol        bool // of jobs that stagnated
	lowLimit          bool // max_iterations is below the default
	degenerate        bool // f vanishes somewhere

	// The greatest of each.
	maxIterations, iterations int
	updateNorm                float64
}

// onJobs advises on the reasons that the jobs' own results carry.
func onJobs(ctx context.Context, db *store.DB, s store.Summary, where string) (list []Advice, err error) {
	examples, err := db.WarningsOf(ctx, s)
	if err != nil || len(examples) == 0 {
		return nil, err
	}
	all, err := readJobGroups(ctx, db, s, where)
	if err != nil {
		return nil, err
	}
	byTopic := sortByTopic(all)
	var joint []Advice
	byText := func(a, b topic) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) }
	for _, t := range slices.SortedFunc(maps.Keys(byTopic), byText) {
		total, reasonLists := merge(byTopic[t])
		a := Advice{Reason: t.reason, Jobs: total.jobs, finding: counted(total.jobs, t.reason), remedy: t.reason.Remedy(), replaced: t.replaced}
		if total.unconverged > 0 && !slices.Contains(study.Symptoms, t.reason) {
			a.finding += fmt.Sprintf(" (%d did not converge)", total.unconverged)
		}
		if t.rule != noRule {
			r := rules[t.rule]
			a.follow(r, total, withReason(t.reason, reasonLists, all)+withoutEarlierRules(t, reasonLists, all)+rerunScope(s, where))
			a.remedy = cmp.Or(r.remedy, a.remedy)
		}
		example := slices.IndexFunc(examples, func(w store.Warning) bool { return w.Reason == t.reason })
		if example >= 0 && !t.replaced && slices.Contains(inputFaults, t.reason) {
			a.Example = examples[example].Message
		}
		if t.isJoint() {
			joint = append(joint, a)
		} else {
			list = append(list, a)
		}
	}
	if joint != nil {
		list = append(list, join(joint, all, rerunScope(s, where)))
	}
	return list, nil
}

// join makes one piece of advice of those of the joint rules. A job may be in several of them.
func join(parts []Advice, all []jobGroup, scope condition) Advice {
	unconcerned := func(g jobGroup) bool { return !slices.ContainsFunc(g.topics(), topic.isJoint) }
	total, reasonLists := merge(slices.DeleteFunc(slices.Clone(all), unconcerned))
	a := parts[0]
	for _, part := range parts[1:] {
		a.finding += fmt.Sprintf("; %s: %s", part.Reason, part.finding)
	}
	a.Jobs = total.jobs
	a.follow(laguerreRule, total, oneOf("reasons", reasonLists...)+scope)
	return a
}

// counted says what happened to so many jobs.
func counted(jobs int, reason solver.Reason) string {
	return english.Plural(jobs, "job", "") + " " + study.DescribeReason(reason)
}

// A topic is what the jobs of one piece of advice have in common.
type topic struct {
	reason   solver.Reason
	rule     int // its place in rules, or noRule
	replaced bool
}

const noRule = -1

func (t topic) isJoint() bool { return t.rule != noRule && rules[t.rule].joint }

func (t topic) changesJobs() bool { return t.rule != noRule && rules[t.rule].changes != nil }

// topics gives a rerun to only the most urgent of the reasons, so that no job is picked twice.
func (g jobGroup) topics() (topics []topic) {
	for _, reason := range causes(g.reasons) {
		t := topic{reason, noRule, g.replaced}
		if !g.replaced && !blocked(reason, g.reasons) {
			t.rule = slices.IndexFunc(rules, func(r rule) bool { return r.fits(reason, g) })
		}
		topics = append(topics, t)
	}
	slices.SortStableFunc(topics, func(a, b topic) int { return urgency(b.reason) - urgency(a.reason) })
	first := slices.IndexFunc(topics, topic.changesJobs)
	for i, t := range topics {
		if i > first && t.changesJobs() && (!t.isJoint() || !topics[first].isJoint()) {
			topics[i].rule = noRule
		}
	}
	return topics
}

func sortByTopic(all []jobGroup) map[topic][]jobGroup {
	byTopic := map[topic][]jobGroup{}
	for _, g := range all {
		for _, t := range g.topics() {
			byTopic[t] = append(byTopic[t], g)
		}
	}
	return byTopic
}

// readJobGroups has SQLite test the rules' conditions, so a suggested rerun picks the very jobs that were counted.
func readJobGroups(ctx context.Context, db *store.DB, s store.Summary, where string) (all []jobGroup, err error) {
	conditions := ruleConditions()
	var tests strings.Builder
	for i, c := range conditions {
		fmt.Fprintf(&tests, ", (%s) AS meets_%d", c, i)
	}
	keys := "reasons, replaced, stagnated_tol, low_limit, degenerate, scheme, dim"
	for i := range conditions {
		keys += fmt.Sprint(", meets_", i)
	}
	chosen := lookup.Chosen(s, where)
	query := `SELECT reasons, ` + lookup.IsReplaced(s) + ` AS replaced, f_min <= 0 AS degenerate,
		iif(status = 'stagnated', tol, NULL) AS stagnated_tol, ` + string(belowDefaultLimit) + ` AS low_limit,
		count(*) AS jobs, sum(status <> 'converged') AS unconverged, min(job) AS first_job, max(max_iterations) AS most_allowed,
		max(iterations) AS most_iterations, coalesce(max(update_norm), 0) AS largest_update` + tests.String() + `
		FROM results WHERE state = 'done' AND reasons IS NOT NULL AND ` + chosen.SQL + " GROUP BY " + keys
	t, err := table.Read(db.Query(ctx, query, chosen.Args...))
	for _, r := range lookup.Records(t) {
		g := jobGroup{
			reasons:       r.Text("reasons"),
			replaced:      r.IsTrue("replaced"),
			jobs:          r.Cell("jobs").Int(),
			unconverged:   r.Cell("unconverged").Int(),
			defaultTol:    !r.Cell("stagnated_tol").IsNull() && hasDefaultTol(ctx, db, r.Text("first_job")),
			lowLimit:      r.IsTrue("low_limit"),
			degenerate:    r.IsTrue("degenerate"),
			maxIterations: r.Cell("most_allowed").Int(),
			iterations:    r.Cell("most_iterations").Int(),
			updateNorm:    r.Cell("largest_update").Number(),
		}
		for i, c := range conditions {
			if r.IsTrue(fmt.Sprint("meets_", i)) {
				g.meets = append(g.meets, c)
			}
		}
		all = append(all, g)
	}
	return all, err
}

// hasDefaultTol reports whether tol=default would leave a job as it is. The default follows the problem's units.
func hasDefaultTol(ctx context.Context, db *store.DB, job string) bool {
	config, err := db.Config(ctx, job)
	if err != nil {
		return false
	}
	changes, err := sweep.ParseChanges([]string{"tol=default"})
	if err != nil {
		return false
	}
	changed, err := changes.ApplyWith(config, lookup.Images(ctx, db))
	return err == nil && len(changed) == 1 && changed[0].String() == config.String()
}

// merge adds up the figures of the groups, and returns their distinct lists of reasons.
func merge(groups []jobGroup) (total jobGroup, reasonLists []string) {
	for _, g := range groups {
		total.jobs += g.jobs
		total.unconverged += g.unconverged
		total.defaultTol = total.defaultTol || g.defaultTol
		total.lowLimit = total.lowLimit || g.lowLimit
		total.degenerate = total.degenerate || g.degenerate
		total.maxIterations = max(total.maxIterations, g.maxIterations)
		total.iterations = max(total.iterations, g.iterations)
		total.updateNorm = max(total.updateNorm, g.updateNorm)
		if !slices.Contains(reasonLists, g.reasons) {
			reasonLists = append(reasonLists, g.reasons)
		}
	}
	return total, reasonLists
}
