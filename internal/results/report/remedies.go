package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

var defaults = solver.Settings{}.WithDefaults()

// A predicate picks groups of jobs, and its SQL picks the same jobs from results. The zero value picks all.
type predicate struct {
	sql  string
	test func(jobGroup) bool
}

func (p predicate) holds(f jobGroup) bool { return p.test == nil || p.test(f) }

var (
	onConvex    = predicate{"branch = 'convex'", func(f jobGroup) bool { return f.branch == solver.Convex }}
	onConcave   = predicate{"branch = 'concave'", func(f jobGroup) bool { return f.branch == solver.Concave }}
	inTransport = predicate{"scheme = 'transport'", func(f jobGroup) bool { return f.transport }}
	canWiden    = predicate{fmt.Sprint("stencil_width < ", solver.MaxStencilWidth), func(f jobGroup) bool { return f.width < solver.MaxStencilWidth }}
)

// methodIn picks the jobs that use one of the methods. Its SQL is as short as it can be, since users see it.
func methodIn(methods []solver.Method) predicate {
	var in, out []string
	for _, m := range solver.Methods() {
		if slices.Contains(methods, m) {
			in = append(in, string(m))
		} else {
			out = append(out, string(m))
		}
	}
	p := predicate{oneOf("method", in), func(f jobGroup) bool { return slices.Contains(methods, f.method) }}
	switch len(out) {
	case 0:
		return predicate{}
	case 1:
		p.sql = "method <> '" + out[0] + "'"
	}
	return p
}

// A rule says what helps the jobs with a reason: changed parameters or, failing that, what remedy says.
type rule struct {
	reason  solver.Reason
	when    predicate
	changes func(jobGroup) []string
	remedy  string
}

// rules are tried in order. If none fits a reason, the reason's own remedy is shown.
var rules = func() []rule {
	list := []rule{
		{reason: solver.ReasonOtherBranch, when: inTransport, remedy: "a transport map is the gradient of a convex function, so give a convex exact"},
		{reason: solver.ReasonOtherBranch, when: onConvex, changes: set("branch=concave")},
		{reason: solver.ReasonOtherBranch, when: onConcave, changes: set("branch=convex")},
		{reason: solver.ReasonTruncatedSeries, changes: set("green_m=default")},
		{reason: solver.ReasonIterationLimit, changes: moreIterations},
		{reason: solver.ReasonRoundingFloor, changes: reachableTol},
		{reason: solver.ReasonNarrowStencil, when: canWiden, changes: widerStencil},
		{reason: solver.ReasonNarrowStencil, remedy: "the stencil is the widest there is, so finer meshes may gain little"},
		{reason: sweep.ReasonPaused, changes: set()},
	}
	for _, m := range solver.Methods() {
		list = append(list, methodRules(m)...)
	}
	return list
}()

// methodRules returns the rules that advise changing to a method, and those for its own jobs if
// no other method is its remedy.
func methodRules(method solver.Method) (list []rule) {
	failures := []solver.Reason{solver.ReasonSlowProgress, solver.ReasonDiverged, solver.ReasonWrongBranch, solver.ReasonLinearFailure}
	helped := slices.DeleteFunc(solver.Methods(), func(m solver.Method) bool { return m == method || m.Remedy() != method })
	if len(helped) > 0 {
		change := func(f jobGroup) []string { return withEnoughIterations(f, "method="+string(method)) }
		for _, reason := range append(failures, solver.ReasonSmallSteps, solver.ReasonFolded) {
			// The reason's own remedy would be another linear solver, of which transport has no choice.
			remedy := when(reason == solver.ReasonLinearFailure, "try method "+string(method))
			list = append(list, rule{reason: reason, when: methodIn(helped), changes: change, remedy: remedy})
		}
	}
	if remedy := method.Remedy(); remedy == "" || remedy == method {
		own := methodIn([]solver.Method{method})
		stoppedEarly := predicate{fmt.Sprint(own.sql, " and max_iterations < ", defaults.MaxIterations), func(f jobGroup) bool { return own.holds(f) && f.lowLimit }}
		// Where f = 0 multigrid can fail on a fine mesh, and in two dimensions factorising is affordable.
		degenerate := predicate{own.sql + " and f_min <= 0 and dim = 2 and scheme <> 'transport'", func(f jobGroup) bool {
			return own.holds(f) && f.degenerate && f.dim == 2 && !f.transport
		}}
		list = append(list,
			rule{reason: solver.ReasonSlowProgress, when: stoppedEarly, changes: set("max_iterations=default")},
			rule{reason: solver.ReasonSlowProgress, when: degenerate, changes: set("method="+string(solver.NewtonSqrt), "linear="+string(solver.Direct))})
		for _, reason := range failures {
			list = append(list, rule{reason: reason, when: own, remedy: "the method was " + string(method) + ", so the problem may have no solution that the scheme can find"})
		}
		helped = append(helped, method)
	}
	if len(helped) > 0 {
		list = append(list, rule{reason: solver.ReasonLooseTol, when: methodIn(helped), changes: func(f jobGroup) []string { return defaultTol(f, method) }})
	}
	return list
}

func set(changes ...string) func(jobGroup) []string {
	return func(jobGroup) []string { return changes }
}

func withEnoughIterations(f jobGroup, changes ...string) []string {
	if f.lowLimit {
		return append(changes, "max_iterations=default")
	}
	return changes
}

func moreIterations(f jobGroup) []string {
	const most = 10_000_000 // that a sweep may ask for
	return []string{fmt.Sprint("max_iterations=", min(max(10*f.limit, defaults.MaxIterations), most))}
}

func widerStencil(f jobGroup) []string {
	return []string{fmt.Sprint("stencil_width=", min(2*f.width, solver.MaxStencilWidth))}
}

func reachableTol(f jobGroup) []string {
	if !f.defaultTol || f.updateNorm == 0 {
		return []string{"tol=default"}
	}
	return []string{fmt.Sprintf("tol=1e%.0f", math.Ceil(math.Log10(3*f.updateNorm)))}
}

// defaultTol also changes a method that would be too slow to reach it: one that was slow already, or
// any where the equation is degenerate.
func defaultTol(f jobGroup, faster solver.Method) []string {
	if f.iterations >= 50 || f.degenerate {
		return withEnoughIterations(f, "tol=default", "method="+string(faster))
	}
	return withEnoughIterations(f, "tol=default")
}

// rerun returns the flags that apply the rule to the jobs that meet a condition, or nil.
func (r rule) rerun(f jobGroup, where string) []string {
	if r.changes == nil {
		return nil
	}
	if r.when.sql != "" {
		where += " and " + r.when.sql
	}
	flags := []string{"--where", where}
	for _, change := range r.changes(f) {
		flags = append(flags, "--set", change)
	}
	return flags
}

// oneOf returns SQL that compares a column with codes.
func oneOf(column string, codes []string) string {
	quoted := make([]string, len(codes))
	for i, code := range codes {
		quoted[i] = "'" + strings.ReplaceAll(code, "'", "''") + "'"
	}
	if len(codes) == 1 {
		return column + " = " + quoted[0]
	}
	return column + " in (" + strings.Join(quoted, ", ") + ")"
}

// Retry is what to do about some of a sweep's failed or cancelled jobs.
type Retry struct {
	Text  string
	Rerun []string // the flags of the rerun command that follows Text; nil if a rerun would only fail again
}

// Retries advises on the failures that no rerun has replaced, by their reasons.
func Retries(failures []store.Failure) (retries []Retry) {
	reasons := map[string][]string{} // by the text of their advice
	const again, longer = "To try again:", "To try again without a time limit:"
	for _, f := range failures {
		if f.Replaced == f.Jobs {
			continue
		}
		retry := Retry{again, []string{}}
		switch f.Reason {
		case sweep.ReasonTimeout:
			retry = Retry{longer, []string{"--timeout", "0"}}
		case sweep.ReasonTooLarge, solver.ReasonOutOfMemory:
			retry.Text = "Make the jobs smaller, or give a worker more memory and then try again:"
		case sweep.ReasonUndeliverable:
			retry.Text = "Make room for the results on the NATS server, and then try again:"
		case solver.ReasonInvalid, solver.ReasonBadData, solver.ReasonBadDensity, solver.ReasonEmptyDomain:
			retry = Retry{Text: "Correct the problem in the sweep's file, and run that again."}
		case sweep.ReasonOldRevision:
			retry = Retry{Text: "Run the sweep's file again, for jobs of this revision of the numerics."}
		case sweep.ReasonPanic:
			retry = Retry{Text: "A panic is a fault in masweep: please report it, with the sweep's file."}
		}
		if reasons[retry.Text] == nil {
			retries = append(retries, retry)
		}
		if !slices.Contains(reasons[retry.Text], string(f.Reason)) {
			reasons[retry.Text] = append(reasons[retry.Text], string(f.Reason))
		}
	}
	for i, retry := range retries {
		if codes := reasons[retry.Text]; len(retries) > 1 && retry.Rerun != nil && !slices.Contains(codes, "") {
			retries[i].Rerun = append([]string{"--where", oneOf("reason", codes)}, retry.Rerun...)
		}
	}
	return retries
}
