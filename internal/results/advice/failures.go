package advice

import (
	"slices"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// OnFailures advises on the failed and cancelled jobs that no rerun has replaced. Reasons with one remedy share their advice.
func OnFailures(failures []store.Failure) (list []Advice) {
	var applied []rule
	reasons := map[string][]solver.Reason{} // by remedy
	jobs := map[string]int{}
	for _, f := range failures {
		if f.Replaced == f.Jobs {
			continue
		}
		r := ruleForFailure(f.Reason)
		if reasons[r.remedy] == nil {
			applied = append(applied, r)
		}
		if !slices.Contains(reasons[r.remedy], f.Reason) {
			reasons[r.remedy] = append(reasons[r.remedy], f.Reason)
		}
		jobs[r.remedy] += f.Jobs - f.Replaced
	}
	for _, r := range applied {
		// Without a condition, a rerun takes all the failed and cancelled jobs.
		var where condition
		own := reasons[r.remedy]
		if len(applied) > 1 && !slices.Contains(own, "") {
			where = oneOf("reason", own...)
		}
		list = append(list, Advice{Reason: own[0], Jobs: jobs[r.remedy], Rerun: r.rerun(jobGroup{}, where), remedy: r.remedy})
	}
	return list
}

func ruleForFailure(reason solver.Reason) rule {
	for _, r := range rules {
		if r.failed && r.reason == reason {
			return r
		}
	}
	return anyFailure
}
