package study

import (
	"cmp"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// ErrorNotFalling is a reason that only a series can show, so no result carries it.
const ErrorNotFalling solver.Reason = "error_not_falling"

// Symptoms are the reasons that say how a solve ended, as its status does.
var Symptoms = []solver.Reason{
	solver.ReasonWrongBranch, solver.ReasonRoundingFloor, solver.ReasonIterationLimit, solver.ReasonSlowProgress,
	solver.ReasonDiverged, solver.ReasonLinearFailure,
}

// DescribeReason completes a sentence that starts "This job".
func DescribeReason(reason solver.Reason) string {
	switch reason {
	case ErrorNotFalling:
		return "had an error that did not fall from the next coarser mesh"
	case sweep.ReasonPaused:
		return "ran on a worker that was suspended meanwhile, so the times are doubtful"
	}
	return cmp.Or(reason.Summary(), "had this warning, which the column message explains")
}

// ParseReasons reads the column reasons.
func ParseReasons(list string) (reasons []solver.Reason) {
	for code := range strings.FieldsSeq(list) {
		reasons = append(reasons, solver.Reason(code))
	}
	return reasons
}

// HasReason reports whether the column reasons holds any of those given.
func HasReason(list string, among ...solver.Reason) bool {
	return slices.ContainsFunc(ParseReasons(list), func(r solver.Reason) bool { return slices.Contains(among, r) })
}

// Warnings returns the reasons that a status does not already give.
func Warnings(list string) []solver.Reason {
	return slices.DeleteFunc(ParseReasons(list), func(r solver.Reason) bool { return slices.Contains(Symptoms, r) })
}

// Warned reports whether the job's result carries a warning.
func (j *Job) Warned() bool { return j.reasons != "" && len(Warnings(j.reasons)) > 0 }

// WarningCodes lists the warnings of the jobs, and any others.
func WarningCodes(jobs []*Job, others ...solver.Reason) string {
	var codes []string
	for _, j := range jobs {
		for _, reason := range append(Warnings(j.reasons), others...) {
			if !slices.Contains(codes, string(reason)) {
				codes = append(codes, string(reason))
			}
		}
	}
	return strings.Join(codes, " ")
}
