package advice

import (
	"fmt"
	"slices"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

var defaults = solver.Settings{}.WithDefaults()

// A rule says what helps the jobs with a reason: a rerun or, failing that, what remedy says.
type rule struct {
	reason  solver.Reason
	failed  bool // it is about jobs without a result
	when    condition
	changes func(jobGroup) []string // to the parameters; nil if no rerun would help
	flags   []string                // further flags of the rerun
	remedy  string
	joint   bool // the jobs of all such rules share one piece of advice, as one rerun helps them all
}

// rules are tried in order. If none fits a result's reason, the reason's own remedy is shown.
var rules = slices.Concat(resultRules, rulesOfTransport(), rulesOfMethods(), failureRules)

var resultRules = []rule{
	{reason: solver.ReasonOtherBranch, when: inTransport, remedy: needsConvexExact},
	{reason: solver.ReasonOtherBranch, when: onConvex, changes: set("branch=concave")},
	{reason: solver.ReasonOtherBranch, when: onConcave, changes: set("branch=convex")},
	{reason: solver.ReasonTruncatedSeries, changes: set("green_m=default")},
	{reason: solver.ReasonIterationLimit, changes: moreIterations},
	{reason: solver.ReasonRoundingFloor, changes: reachableTol},
	{reason: solver.ReasonNarrowStencil, when: canWiden, changes: set(fmt.Sprint("stencil_width=", solver.MaxStencilWidth))},
	{reason: solver.ReasonNarrowStencil, remedy: "no width is sure to be enough, so finer meshes may gain little"},
	{reason: solver.ReasonSkewedHessian, changes: set("scheme="+string(solver.Centred), "method="+string(solver.Auto))},
	{reason: sweep.ReasonPaused, changes: set()},
}

var failureRules = []rule{
	{reason: sweep.ReasonTimeout, failed: true, changes: set(), flags: []string{"--timeout", "0"}, remedy: liftTimeLimit},
	{reason: sweep.ReasonTooLarge, failed: true, changes: set(), remedy: findMemory},
	{reason: solver.ReasonOutOfMemory, failed: true, changes: set(), remedy: findMemory},
	{reason: sweep.ReasonUndeliverable, failed: true, changes: set(), remedy: makeRoom},
	{reason: solver.ReasonInvalid, failed: true, remedy: correctProblem},
	{reason: solver.ReasonBadData, failed: true, remedy: correctProblem},
	{reason: solver.ReasonBadDensity, failed: true, remedy: correctProblem},
	{reason: solver.ReasonEmptyDomain, failed: true, remedy: correctProblem},
	{reason: sweep.ReasonOldRevision, failed: true, remedy: "Run the sweep's file again, for jobs of this revision of the numerics."},
	{reason: sweep.ReasonPanic, failed: true, remedy: "A panic is a fault in masweep: please report it, with the sweep's file."},
}

// anyFailure is the rule for the failures that no other fits.
var anyFailure = rule{failed: true, changes: set(), remedy: "To try again:"}

const (
	needsConvexExact = "a transport map is the gradient of a convex function, so give a convex exact"
	bracketHolds     = "wasserstein_low and wasserstein_high hold all the same; for a map, raise tol"
	liftTimeLimit    = "To try again without a time limit:"
	findMemory       = "Make the jobs smaller, or give a worker more memory and then try again:"
	makeRoom         = "Make room for the results on the NATS server, and then try again:"
	correctProblem   = "Correct the problem in the sweep's file, and run that again."
)

// breakdowns are the ways in which a method fails.
var breakdowns = []solver.Reason{solver.ReasonSlowProgress, solver.ReasonDiverged, solver.ReasonWrongBranch, solver.ReasonLinearFailure}

// laguerreDoubts are the other reasons for which laguerreRule holds.
var laguerreDoubts = []solver.Reason{solver.ReasonFolded, solver.ReasonMassError, solver.ReasonInvertedCells, solver.ReasonSmallSteps}

// laguerreRule is for whatever goes wrong with the centred scheme for transport.
var laguerreRule = rule{when: inCentredTransport, changes: toLaguerre, remedy: solver.ReasonFolded.Remedy(), joint: true}

// rulesOfTransport come before those of the methods, as another method helps less than another scheme.
func rulesOfTransport() (list []rule) {
	for _, reason := range slices.Concat(breakdowns, laguerreDoubts) {
		r := laguerreRule
		r.reason = reason
		list = append(list, r)
	}
	list = append(list, rule{
		reason: solver.ReasonSlowProgress, when: belowDefaultLimit.after(inLaguerre), changes: set("max_iterations=default"),
	})
	for _, reason := range breakdowns {
		list = append(list, rule{reason: reason, when: inLaguerre, remedy: bracketHolds})
	}
	return list
}

// rulesOfMethods derives rules from the method that each method declares as its remedy.
func rulesOfMethods() (list []rule) {
	for _, method := range solver.Methods() {
		helped := slices.DeleteFunc(solver.Methods(), func(m solver.Method) bool { return m == method || m.Remedy() != method })
		if len(helped) > 0 {
			list = append(list, rulesToChangeTo(method, methodIn(helped...))...)
		}
		if remedy := method.Remedy(); remedy == "" || remedy == method {
			list = append(list, rulesOfLastResort(method)...)
			helped = append(helped, method)
		}
		if len(helped) > 0 {
			changes := func(g jobGroup) []string { return defaultTol(g, method) }
			list = append(list, rule{reason: solver.ReasonLooseTol, when: methodIn(helped...), changes: changes})
		}
	}
	return list
}

func rulesToChangeTo(method solver.Method, helped condition) (list []rule) {
	changes := func(g jobGroup) []string { return withEnoughIterations(g, "method="+string(method)) }
	for _, reason := range slices.Concat(breakdowns, []solver.Reason{solver.ReasonSmallSteps}) {
		r := rule{reason: reason, when: helped, changes: changes}
		if reason == solver.ReasonLinearFailure {
			// The reason's own remedy would be another linear solver, which is not what the rerun tries.
			r.remedy = "try method " + string(method)
		}
		list = append(list, r)
	}
	return list
}

// rulesOfLastResort are for the jobs of a method that has no other as its remedy.
func rulesOfLastResort(method solver.Method) []rule {
	own := methodIn(method)
	list := []rule{
		{reason: solver.ReasonSlowProgress, when: belowDefaultLimit.after(own), changes: set("max_iterations=default")},
	}
	remedy := "the method was " + string(method) + ", so no other is likely to do better"
	for _, reason := range breakdowns {
		list = append(list, rule{reason: reason, when: own, remedy: remedy})
	}
	return list
}

// ruleConditions lists the distinct conditions of the rules.
func ruleConditions() (conditions []condition) {
	for _, r := range rules {
		if r.when != "" && !slices.Contains(conditions, r.when) {
			conditions = append(conditions, r.when)
		}
	}
	return conditions
}

// fits reports whether the rule is for results that have the reason and are in the group.
func (r rule) fits(reason solver.Reason, g jobGroup) bool {
	return !r.failed && r.reason == reason && (r.when == "" || slices.Contains(g.meets, r.when))
}

// rerun returns the flags that apply the rule to the jobs that meet a condition, or nil if no rerun would help.
func (r rule) rerun(g jobGroup, where condition) []string {
	if r.changes == nil {
		return nil
	}
	flags := []string{}
	if both := r.when.after(where); both != "" {
		flags = append(flags, "--where", string(both))
	}
	for _, change := range r.changes(g) {
		flags = append(flags, "--set", change)
	}
	return append(flags, r.flags...)
}
