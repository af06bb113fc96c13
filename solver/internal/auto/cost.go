package auto

import (
	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// A Cost is what a plan adds to that of its system.
type Cost struct {
	Memory             int64
	Steps, NewtonSteps float64 // on the fine mesh
}

// Cost forecasts the way that the plan will most likely go. The size is the plan's, with the share of a curved domain.
func (p *Plan) Cost(size equation.Size) Cost {
	c := Cost{Memory: nonlinear.AndersonMemory(size.Shape(), p.local.Anderson), Steps: expectedSteps}
	if size.Curved {
		c.Memory += size.GridBytes() / (1<<size.Box.Dim - 1) // u on each coarser mesh; all else of theirs is borrowed
	}
	if p.newton == never || !p.Try().Stiff {
		if p.profile.Wide && p.local.Anderson == 0 {
			c.Memory += size.GridBytes() // the momentum, which such a scheme nearly always gets
		}
		return c
	}
	c.NewtonSteps = expectedNewtonSteps
	size.Factorises = p.Try().Factorises
	c.Memory += size.GridBytes() + p.Scheme.JacobianMemory(size, p.quick.Linear) // with the iterate to go back to
	if p.profile.Wide {
		c.Memory += p.Scheme.JacobianMemory(size, p.quick.Linear) / 3 // the coarser meshes' matrices, until they are collected
	}
	return c
}
