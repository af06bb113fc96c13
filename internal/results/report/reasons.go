package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// errorNotFalling is a reason that only a series can show, so no result carries it.
const errorNotFalling solver.Reason = "error_not_falling"

var (
	// symptoms say how a solve ended, as its status does.
	symptoms = []solver.Reason{
		solver.ReasonWrongBranch, solver.ReasonRoundingFloor, solver.ReasonIterationLimit, solver.ReasonSlowProgress,
		solver.ReasonDiverged, solver.ReasonLinearFailure,
	}
	// unsolvable problems are helped by no change of settings.
	unsolvable = []solver.Reason{solver.ReasonExactNotElliptic, solver.ReasonNegativeF, solver.ReasonBoundaryNotConvex, solver.ReasonDomainNotConvex}
	// wrongSettings must be corrected before any other change can help.
	wrongSettings = []solver.Reason{solver.ReasonOtherBranch, solver.ReasonTruncatedSeries}
	// rootCauses explain any symptom.
	rootCauses = slices.Concat(unsolvable, wrongSettings)
	// inputFaults are mended in the sweep's file, with the help of the figures in their messages.
	inputFaults = []solver.Reason{solver.ReasonInconsistentF, solver.ReasonInconsistentBoundary, solver.ReasonNegativeF, solver.ReasonDomainNotConvex, solver.ReasonDomainCutOff}
)

func summary(reason solver.Reason) string {
	switch reason {
	case errorNotFalling:
		return "had an error that did not fall from the next coarser mesh"
	case sweep.ReasonPaused:
		return "ran on a worker that was suspended meanwhile, so the times are doubtful"
	}
	return cmp.Or(reason.Summary(), "had this warning, which the column message explains")
}

// parseReasons reads the column reasons.
func parseReasons(list string) (reasons []solver.Reason) {
	for code := range strings.FieldsSeq(list) {
		reasons = append(reasons, solver.Reason(code))
	}
	return reasons
}

func hasAny(list string, among []solver.Reason) bool {
	return slices.ContainsFunc(parseReasons(list), func(r solver.Reason) bool { return slices.Contains(among, r) })
}

// warnings returns the reasons that a status does not already give.
func warnings(list string) []solver.Reason {
	return slices.DeleteFunc(parseReasons(list), func(r solver.Reason) bool { return slices.Contains(symptoms, r) })
}

// causes returns the reasons, without the symptoms if a root cause explains them.
func causes(list string) []solver.Reason {
	if hasAny(list, rootCauses) {
		return warnings(list)
	}
	return parseReasons(list)
}

// blocked reports whether another reason in the list must be dealt with before a rerun for this one can help.
func blocked(reason solver.Reason, list string) bool {
	return hasAny(list, unsolvable) || hasAny(list, wrongSettings) && !slices.Contains(wrongSettings, reason)
}

// Warnings puts into words those of one job's reasons that its status does not already give.
func Warnings(list string) (texts []string) {
	for _, reason := range warnings(list) {
		texts = append(texts, string(reason)+": this job "+summary(reason)+".")
	}
	return texts
}
