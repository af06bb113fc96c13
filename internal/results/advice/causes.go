package advice

import (
	"slices"

	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
)

var (
	// unsolvable problems are helped by no change of settings.
	unsolvable = []solver.Reason{
		solver.ReasonExactNotElliptic, solver.ReasonNegativeF, solver.ReasonBoundaryNotConvex, solver.ReasonDomainNotConvex,
		solver.ReasonCurvatureTooLarge,
	}
	// wrongSettings must be corrected before any other change can help.
	wrongSettings = []solver.Reason{solver.ReasonOtherBranch, solver.ReasonTruncatedSeries}
	// rootCauses explain any symptom.
	rootCauses = slices.Concat(unsolvable, wrongSettings)
	// inputFaults are mended in the sweep's file, with the help of the figures in their messages.
	inputFaults = []solver.Reason{
		solver.ReasonInconsistentF, solver.ReasonInconsistentBoundary, solver.ReasonNegativeF,
		solver.ReasonDomainNotConvex, solver.ReasonDomainCutOff, solver.ReasonCurvatureTooLarge,
	}
)

// causes returns the reasons, without the symptoms if a root cause explains them.
func causes(list string) []solver.Reason {
	if study.HasReason(list, rootCauses...) {
		return study.Warnings(list)
	}
	reasons := study.ParseReasons(list)
	if slices.Contains(reasons, solver.ReasonSkewedHessian) {
		return slices.DeleteFunc(reasons, func(r solver.Reason) bool { return r == solver.ReasonNarrowStencil })
	}
	return reasons
}

// blocked reports whether another reason in the list must be dealt with before a rerun for this one can help.
func blocked(reason solver.Reason, list string) bool {
	if study.HasReason(list, unsolvable...) {
		return true
	}
	return study.HasReason(list, wrongSettings...) && !slices.Contains(wrongSettings, reason)
}
