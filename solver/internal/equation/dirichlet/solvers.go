package dirichlet

import (
	"cmp"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/assembled"
	"github.com/masweep/masweep/solver/internal/linear/iterative"
	"github.com/masweep/masweep/solver/internal/linear/multigrid"
	"github.com/masweep/masweep/solver/internal/linear/poisson"
	"github.com/masweep/masweep/solver/internal/linear/rectangle"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// The relative errors of Poisson solves on a curved domain.
const (
	fullAccuracy  = 1e-6 // about what multigrid's rounded weights allow
	startAccuracy = 1e-3 // for a start from a coarser mesh, relative to the error of that mesh's u
)

// solvers chooses the linear solvers that suit a mesh.
type solvers struct {
	field     *mesh.Field
	rectangle *rectangle.Solvers // nil on any other domain
	fast      linear.Solver      // made on demand, and shared by the guess and the method
	curved    *multigrid.Solver  // likewise, on a curved domain
}

func newSolvers(f *mesh.Field) *solvers {
	s := &solvers{field: f}
	if f.Dim == 2 && !f.Curved() {
		s.rectangle = rectangle.New(f)
	}
	return s
}

// fastFor returns the mesh's fast Poisson solver, if the options have a use for it.
func (s *solvers) fastFor(o linear.Options) linear.Solver {
	switch f := s.field; {
	case !o.UsesFast():
		return nil
	case f.Curved():
		if s.curved == nil {
			s.curved = multigrid.Laplacian(f, fullAccuracy)
		}
		if o.Kind != linear.Fast {
			return s.curved.Within(multigrid.OneCycle) // a preconditioner must be linear
		}
		return s.curved.Within(cmp.Or(o.Accuracy, fullAccuracy))
	case s.fast != nil:
	case s.rectangle != nil:
		s.fast = s.rectangle.Laplacian(linear.Options{Kind: linear.Fast})
	default:
		s.fast = linear.Exact(poisson.NewBox(f.N, f.H, f.Team, f.Arena))
	}
	return s.fast
}

func (s *solvers) laplacian(o linear.Options) linear.Solver {
	switch {
	case o.Kind == linear.Fast:
		return s.fastFor(o)
	case s.rectangle != nil:
		return s.rectangle.Laplacian(o)
	}
	return assembled.Laplacian(s.field, o, s.fastFor(o))
}

// jacobian takes a function that gives a typical cofactor, in case it needs one.
func (s *solvers) jacobian(o linear.Options, stencil linear.Stencil, cofactor func() float64, rows mesh.RowSource) linear.Solver {
	centred := stencil == linear.Centred
	if o.Kind == linear.Multigrid {
		if centred {
			return multigrid.Jacobian(s.field, o.Accuracy, cofactor(), rows)
		}
		o = forWideStencil(o)
	}
	if s.rectangle != nil && centred {
		return s.rectangle.Jacobian(o, rows)
	}
	return assembled.Jacobian(s.field, o, s.fastFor(o), rows)
}

// forWideStencil replaces geometric multigrid, which takes only the nearest neighbours. Its
// set-up costs more, which repays a more accurate solve.
func forWideStencil(o linear.Options) linear.Options {
	const timesAsAccurate = 10
	gmres := iterative.Options{Method: iterative.GMRES, Preconditioner: iterative.AMG, Tol: o.Accuracy / timesAsAccurate, Light: true}
	return linear.Options{Kind: linear.Iterative, Iteration: gmres}
}

// fastMemory returns the bytes of a mesh's fast Poisson solver.
func fastMemory(s equation.Size) int64 {
	switch {
	case s.Curved:
		return multigrid.Memory(s.Box, s.N, multigrid.Offsets(s.Box.Dim, 1), s.Threads)
	case s.Box.Dim == 3:
		return poisson.BoxMemory(s.N, s.Threads)
	}
	return poisson.Memory(s.N, s.Threads)
}

// solverMemory returns the bytes of any other solver.
func solverMemory(s equation.Size, stencil linear.Stencil, o linear.Options) int64 {
	dim := s.Box.Dim
	switch {
	case o.Kind == linear.Fast:
		return 0
	case o.Kind == linear.Multigrid && stencil == linear.Centred:
		return multigrid.Memory(s.Box, s.N, multigrid.Offsets(dim, 2), s.Threads)
	case o.Kind == linear.Multigrid:
		o = forWideStencil(o)
	case dim == 2 && !s.Curved && stencil != linear.Wide:
		return rectangle.Memory(s.N, stencil == linear.Centred, o)
	}
	unknowns := int64(float64(s.Nodes())*cmp.Or(s.Share, 1)) + 1
	return assembled.Memory(unknowns, dim, stencil, o)
}
