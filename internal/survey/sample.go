package survey

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// A Sample chooses the problems to try.
type Sample struct {
	First, Count int      // of the seeds, which are successive
	Families     []string // only the problems of these, if there are any
	Dim          int      // only the seeds that give problems of this dimension, unless it is 0
}

// Validate returns an error if the sample is not one that can be drawn.
func (s Sample) Validate() error {
	names := []string{levelSides, steepTransport}
	for _, family := range slices.Concat(Families, singularFamilies) {
		names = append(names, family.Name)
	}
	for _, family := range transportFamilies {
		names = append(names, family.name)
	}
	for _, name := range s.Families {
		if !slices.Contains(names, name) {
			return fmt.Errorf("there is no family %q; choose from %q", name, names)
		}
	}
	if s.Count < 1 {
		return fmt.Errorf("-seeds must be at least 1, not %d", s.Count)
	}
	if s.Dim != 0 && s.Dim != 2 && s.Dim != 3 {
		return fmt.Errorf("-dim must be 2 or 3, not %d", s.Dim)
	}
	return nil
}

// seeds returns those whose problems of a family belong to the sample, given the dimension of each.
func (s Sample) seeds(family string, dim func(seed int) int) (seeds []int) {
	if len(s.Families) > 0 && !slices.Contains(s.Families, family) {
		return nil
	}
	for seed := s.First; seed < s.First+s.Count; seed++ {
		if s.Dim == 0 || dim(seed) == s.Dim {
			seeds = append(seeds, seed)
		}
	}
	return seeds
}

// planar is the dimension of a family that has no problems in space.
func planar(int) int { return 2 }

// cases returns the sample's problems of some families.
func (s Sample) cases(families ...Family) (cases []Case) {
	for _, family := range families {
		for _, seed := range s.seeds(family.Name, func(seed int) int { return family.Case(seed).Dim }) {
			cases = append(cases, family.Case(seed))
		}
	}
	return cases
}

// each tries the problems on all cores, and returns what they give in their order.
func each[P, T any](ctx context.Context, problems []P, try func(P) (T, error)) ([]T, error) {
	results := make([]T, len(problems))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < len(problems) && ctx.Err() == nil; i++ {
		group.Go(func() (err error) {
			results[i], err = try(problems[i])
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return results, ctx.Err()
}
