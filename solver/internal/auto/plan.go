// Package auto decides which iterations the method auto runs, and what that will cost.
//
// It starts from the solutions on coarser meshes and takes steps of [nonlinear.Local], which are
// cheap. Where those are too slow it turns to Newton's method. [NewPlan] decides once, from a trial
// on a tiny mesh, and the solve and its estimate both read that [Plan].
package auto

import (
	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/iterative"
	"github.com/masweep/masweep/solver/internal/linear/multigrid"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// A Request describes a solve.
type Request struct {
	Scheme equation.Common
	Size   equation.Size
	Limits nonlinear.Limits
	Try    func() Trial // is called only if the trial matters
}

// newtonUse says when the nested start goes through the meshes by Newton's method.
type newtonUse int

const (
	never   newtonUse = iota
	ifSlow            // Local is expected to do, and is given up only if it is rough and its rate is poor
	ifRough           // Local falls far short of the tolerance on the coarser meshes
	always
)

// A Plan is what a solve may use.
type Plan struct {
	Request
	profile equation.Profile

	local, quick nonlinear.Options

	newton   newtonUse
	momentum bool // a rough problem that is not given to Newton's method gets momentum
	unstable bool // Local diverges, so none of its steps is taken
}

// NewPlan decides.
func NewPlan(r Request) Plan {
	p := Plan{Request: r, profile: r.Scheme.Profile(r.Size.Traits)}
	p.chooseOptions()
	large := p.profile.Work*r.Size.Nodes() >= largeN*largeN || p.profile.Wide && r.Size.N >= largeWideN
	stiff := large && r.Try().Stiff
	switch {
	case p.profile.Damped && !large: // damped steps are safe, and their memory does not matter here
		p.newton = ifRough
	case p.profile.Damped && !stiff:
		p.newton = ifSlow
	case stiff && (p.profile.Damped || p.profile.Wide || r.Try().Unstable):
		p.newton = always
	case stiff:
		p.newton = ifRough
	default:
		p.momentum = large
	}
	p.unstable = stiff && r.Try().Unstable
	return p
}

func (p *Plan) chooseOptions() {
	p.local = nonlinear.Options{Limits: p.Limits, Linear: linear.Options{Kind: linear.Fast, Accuracy: multigrid.OneCycle}}
	if p.Size.Curved {
		p.local.Anderson = curvedMixing
	}
	p.quick = nonlinear.Options{Linear: linear.Options{Kind: linear.Multigrid, Accuracy: quickAccuracy}, ChordGain: chordGain}
	if p.profile.Damped {
		p.quick.Linear.Accuracy = dampedAccuracy
	}
}

// safeOptions returns those of the surest linear solver for which there is memory, on a mesh of n points a side.
func (p *Plan) safeOptions(n int) (o nonlinear.Options, fits bool) {
	gmres := iterative.Options{Method: iterative.GMRES, Preconditioner: iterative.AMG, Tol: safeTol}
	choices := []linear.Options{{Kind: linear.Direct}, {Kind: linear.Iterative, Iteration: gmres}}
	size := p.Size
	size.N = n
	if size.Box.Dim == 3 && n > factorisedN3 {
		choices = choices[1:]
	}
	for _, o.Linear = range choices {
		if p.quick.Linear.Afford(p.Scheme.JacobianMemory(size, o.Linear)) == nil {
			return o, true
		}
	}
	return o, false
}

// roughUpdate returns the last update on the coarser meshes above which a problem is rough.
func (p *Plan) roughUpdate() float64 {
	if p.profile.Wide {
		return p.Limits.Tol
	}
	return roughness * p.Limits.Tol
}
