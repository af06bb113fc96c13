package solver

import (
	"context"
	"fmt"
	"sync"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/team"
)

const trialN, trialIterations = 31, 200

// problemKey names a problem that is given by values, and not by the caller's functions.
type problemKey struct {
	bell      bell
	family    *Family
	constants string
	plain     *plainProblem
	settings  Settings
}

func keyOf(p Problem) (key problemKey, ok bool) {
	switch p := p.(type) {
	case bell:
		return problemKey{bell: p}, true
	case formulaProblem:
		return problemKey{family: p.Family, constants: fmt.Sprint(p.constants)}, true
	case expProblem:
		return problemKey{constants: "exp"}, true
	case *plainProblem:
		return problemKey{plain: p}, true
	}
	return key, false
}

// stiffness remembers the latest answers of isStiff, as a sweep asks once for each of its jobs.
var stiffness = struct {
	sync.Mutex
	stiff map[problemKey]bool
}{stiff: map[problemKey]bool{}}

// isStiff reports whether [Local] is slow even on a small mesh. Finding out takes under a millisecond.
func isStiff(p Problem, s Settings) bool {
	s = Settings{N: trialN, Dim: s.Dim, Scheme: s.Scheme, StencilWidth: s.StencilWidth, Branch: s.Branch, MaxIterations: trialIterations}.autoFirst()
	if Dim(p, s) == 3 {
		s.N = trialN / 2
	}
	key, ok := keyOf(p)
	if !ok {
		return measureStiffness(p, s)
	}
	key.settings = s
	stiffness.Lock()
	defer stiffness.Unlock()
	stiff, known := stiffness.stiff[key]
	if !known {
		if len(stiffness.stiff) >= 1<<14 {
			clear(stiffness.stiff)
		}
		stiff = measureStiffness(p, s)
		stiffness.stiff[key] = stiff
	}
	return stiff
}

func measureStiffness(p Problem, s Settings) bool {
	if p.validate() != nil {
		return false
	}
	var arena grid.Arena
	defer arena.Release()
	v, err := newSolve(p, s, Options{}, team.New(context.Background(), 1), &arena)
	if err != nil {
		return false
	}
	scale, size := v.problem.Scale(), v.sys.Iterate().Size()
	s.Tol = max(s.Tol*min(size, scale.Norm(5*scale.Depth)), 8*kernel.Epsilon*size)
	outcome, _ := nonlinear.Run(v.sys.Iterate(), v.newMethod(s), s.options().Limits, nil) // its only error is the context's
	return outcome.Status == nonlinear.MaxIterations
}
