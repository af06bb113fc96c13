// Package scheme holds the discretisations of det D²u = f. Each gives a residual and its Jacobian
// along a piece of a row, and nothing else: the iterations are in package nonlinear.
package scheme

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A Scheme evaluates the iterate of one field. It is called from several threads at once.
type Scheme interface {
	// Residual sets dst to the residual for the given f, and gathers its figures in e.
	Residual(dst, f []float64, form kernel.Form, at grid.Piece, e *kernel.Extrema)
	// Jacobian sets rows to the derivatives of that residual, all but their Slope.
	Jacobian(rows []Row, f []float64, form kernel.Form, at grid.Piece)
}

// A Row holds the derivatives of the residual at one node.
type Row struct {
	// Weight is by the second differences u(x+e) - 2u(x) + u(x-e), for e = (1,0), (0,1), (1,1), (1,-1).
	Weight [4]float64
	ByF    float64
	Slope  [3]float64 // by u(x+e) - u(x-e) along each axis, where f depends on the gradient
}
