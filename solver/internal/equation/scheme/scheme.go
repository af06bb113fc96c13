// Package scheme holds the discretisations of det D²u = f. Each gives a residual and its Jacobian
// along a piece of a row, and nothing else: the iterations are in package nonlinear.
package scheme

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// A Scheme evaluates the iterate of one field. It is called from several threads at once.
type Scheme interface {
	// Residual sets dst to the residual for the given f, and gathers its figures in e.
	Residual(dst, f []float64, form kernel.Form, at grid.Piece, e *kernel.Extrema)
	// Jacobian sets rows to the derivatives of that residual, all but their Slope.
	Jacobian(rows []mesh.Row, f []float64, form kernel.Form, at grid.Piece)
}

// A Kind is a scheme before it has a field.
type Kind struct {
	Vectors []mesh.Vector // that it needs; nil for those of centred differences
	OneRoot bool          // the equations have no solution but the convex one
	New     func(*mesh.Field) Scheme
}
