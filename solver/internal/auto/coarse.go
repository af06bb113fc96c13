package auto

import (
	"errors"

	"github.com/masweep/masweep/solver/internal/nonlinear"
)

var errCloseEnough = errors.New("the iterate is close enough to start a finer mesh from")

// A coarseMethod solves a coarser mesh only as well as the next mesh needs.
type coarseMethod struct{ *Method }

func (m coarseMethod) Step() (nonlinear.Step, error) {
	// Small meshes are solved in full, which costs little and shows whether Newton's method fails.
	large := m.sys.Iterate().N >= largeN
	if large && m.state == quickNewton && m.attempt.expected() <= coarseShare*m.attempt.first {
		return nonlinear.Step{}, errCloseEnough
	}
	done, err := m.Method.Step()
	if m.state == smoothing && !m.plan.profile.Damped {
		done.Provisional = true // on a stiff problem these steps are far shorter than the error
	}
	return done, err
}
