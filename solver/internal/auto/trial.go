package auto

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/team"
)

// A Trial is what a tiny mesh shows of a problem.
type Trial struct {
	Stiff      bool // Local is slow even there
	Unstable   bool // it diverges, as it can where f grows with the gradient
	Factorises bool // Newton's method will have to give multigrid up
}

// densities is a system whose data can be sharper than the tiny mesh shows.
type densities interface {
	Contrast() float64
	Degenerate() bool
}

// Try runs Local on the tiny mesh. Faulty data gives the zero Trial, as the solve itself reports the
// fault. The only error is the context's.
func Try(ctx context.Context, scheme equation.Common, p problem.Problem) (Trial, error) {
	var arena grid.Arena
	defer arena.Release()
	shape := grid.Shape{N: trialN, Dim: p.Box.Dim}
	if shape.Dim == 3 {
		shape.N = trialN3
	}
	system, err := scheme.New(p, arena.Grid(shape), team.New(ctx, 1), &arena)
	if err != nil {
		return Trial{}, ctx.Err()
	}
	sys := system.(equation.Level)
	if sys.Start(nil) != nil {
		return Trial{}, ctx.Err()
	}

	var found Trial
	data, isTransport := sys.(densities)
	if isTransport {
		found = Trial{Stiff: data.Contrast() > sharpContrast, Factorises: data.Degenerate()}
	}
	if found.Stiff {
		return found, nil
	}

	scale, size := p.Scale(), sys.Iterate().Size()
	limits := nonlinear.Limits{MaxIterations: trialSteps}
	limits.Tol = max(trialTol*min(size, scale.Norm(trialDepths*scale.Depth)), trialRoundings*kernel.Epsilon*size)
	if scheme.Profile(p.Traits).Damped {
		limits.MaxIterations = dampedTrialSteps
	}
	local := nonlinear.Local(sys, nonlinear.Options{Linear: linear.Options{Kind: linear.Fast, Accuracy: trialAccuracy}})
	if !p.Gradient {
		local = &forecast{Method: local, limits: limits}
	}
	outcome, err := nonlinear.Run(sys.Iterate(), local, limits, nil)
	if err != nil {
		return Trial{}, err
	}

	found.Stiff = outcome.Status == nonlinear.MaxIterations || outcome.Status == nonlinear.Diverged || errors.Is(outcome.Failure, errHopeless)
	found.Unstable = outcome.Status == nonlinear.Diverged && !isTransport // whose damped steps are safe in any case
	if rescued, ok := sys.(rescuer); ok && shape.Dim == 2 {
		found.Factorises = found.Stiff && rescued.Homogeneous()
	}
	return found, nil
}

// A trial's rate is measured from forecastSteps/2 to forecastSteps. It is hopeless if at that rate
// hopelessFactor times its steps would not do.
const forecastSteps, hopelessFactor = 40, 1.1

var errHopeless = errors.New("the trial cannot converge within its steps")

// A forecast ends a hopeless trial early.
type forecast struct {
	nonlinear.Method
	limits  nonlinear.Limits
	steps   int
	halfWay float64 // the update at forecastSteps/2
}

func (m *forecast) Step() (nonlinear.Step, error) {
	done, err := m.Method.Step()
	m.steps++
	if m.steps == forecastSteps/2 {
		m.halfWay = done.UpdateNorm
	}
	if err != nil || m.steps != forecastSteps {
		return done, err
	}
	rate := math.Pow(done.UpdateNorm/m.halfWay, 2.0/forecastSteps)
	expected := done.UpdateNorm * math.Pow(rate, hopelessFactor*float64(m.limits.MaxIterations)-forecastSteps)
	aboveRounding := done.UpdateNorm > roughness*m.limits.Tol
	if rate < 1 && aboveRounding && expected > m.limits.Tol {
		return done, errHopeless
	}
	return done, nil
}

// keptTrials bounds a [Memo].
const keptTrials = 1 << 14

// A Memo remembers the latest trials, as a sweep asks once for each of its jobs. It holds no lock
// while one runs, so two goroutines may both run a new one. The zero value is ready to use.
type Memo[Key comparable] struct {
	mu    sync.Mutex
	known map[Key]Trial
}

// Get returns the trial that is known under the key, or else calls try. It keeps no failed trial.
func (m *Memo[Key]) Get(key Key, try func() (Trial, error)) (Trial, error) {
	m.mu.Lock()
	found, ok := m.known[key]
	m.mu.Unlock()
	if ok {
		return found, nil
	}
	found, err := try()
	if err != nil {
		return found, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.known == nil || len(m.known) >= keptTrials {
		m.known = map[Key]Trial{}
	}
	m.known[key] = found
	return found, nil
}
