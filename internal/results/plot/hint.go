package plot

import (
	"context"
	"slices"

	"github.com/masweep/masweep/internal/results/study"
)

const howToSave = "add save_solution: true to the sweep's file and run it again"

// Hint says how to get the pictures of transport, if the study has such results and none is saved. Otherwise it is empty.
func Hint(ctx context.Context, s *study.Study) (string, error) {
	if !slices.ContainsFunc(s.Jobs, func(j *study.Job) bool { return j.Transport && j.Converged() }) {
		return "", nil
	}
	saved, err := savedJobs(ctx, s)
	if err != nil || slices.ContainsFunc(saved, func(j *study.Job) bool { return j.Transport }) {
		return "", err
	}
	return "For pictures of the densities and the deformed grid, " + howToSave + ".", nil
}
