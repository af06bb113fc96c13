package solver

import (
	"context"
	"fmt"
	"sync"

	"github.com/masweep/masweep/solver/internal/equation/transport"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	trialN = 31

	// A problem is stiff if Local needs more steps than these on the trial mesh. Transport is allowed
	// more, as its Newton steps cost more.
	trialIterations, trialIterationsOfTransport = 200, 300

	// From this contrast a picture or a target counts as stiff, since the trial mesh blurs the one
	// and stretches few cells over the thin parts of the other.
	sharpContrast = 40
)

// A trial is what the trial mesh shows of a problem.
type trial struct {
	stiff      bool // Local is slow even there
	factorises bool // Newton's method will have to give multigrid up
}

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

// stiffness remembers the latest trials, as a sweep asks once for each of its jobs.
var stiffness = struct {
	sync.Mutex
	stiff map[problemKey]trial
}{stiff: map[problemKey]trial{}}

func isStiff(p Problem, s Settings) bool { return try(p, s).stiff }

// try solves the problem on the trial mesh, which takes about a millisecond.
func try(p Problem, s Settings) trial {
	s = Settings{N: trialN, Dim: s.Dim, Scheme: s.Scheme, StencilWidth: s.StencilWidth, Branch: s.Branch, MaxIterations: trialIterations}.autoFirst()
	if Dim(p, s) == 3 {
		s.N = trialN / 2
	}
	if IsTransport(p) {
		s.MaxIterations = trialIterationsOfTransport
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

func measureStiffness(p Problem, s Settings) trial {
	if p.validate() != nil {
		return trial{}
	}
	var arena grid.Arena
	defer arena.Release()
	v, err := newSolve(p, s, Options{}, team.New(context.Background(), 1), &arena)
	if err != nil {
		return trial{}
	}
	scale, size := v.problem.Scale(), v.sys.Iterate().Size()
	s.Tol = max(s.Tol*min(size, scale.Norm(5*scale.Depth)), 8*kernel.Epsilon*size)
	outcome, _ := nonlinear.Run(v.sys.Iterate(), v.newMethod(s), s.options().Limits, nil) // its only error is the context's
	found := trial{stiff: outcome.Status == nonlinear.MaxIterations}
	if sys, ok := v.sys.(*transport.System); ok {
		found.stiff = found.stiff || outcome.Status == nonlinear.Diverged || sys.Contrast() > sharpContrast
		found.factorises = sys.Degenerate()
	}
	return found
}
