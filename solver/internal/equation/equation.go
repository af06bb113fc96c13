// Package equation says what a discretisation gives the solver. Its folders hold the problem's
// data, the difference formulas, and a package for each kind of discrete equation.
package equation

import (
	"fmt"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/mesh/resample"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/team"
)

// A Scheme is a discretisation, before it has a problem or a mesh.
type Scheme interface {
	// New samples and checks the data on the mesh of u. That grid must be zero, and receives the solution.
	New(p problem.Problem, u grid.Grid, t *team.Team, arena *grid.Arena) (System, error)
	Profile(problem.Traits) Profile

	// Share estimates what part of the box's nodes are unknowns, on a mesh of n points a side.
	Share(p problem.Problem, n int) float64
	// Memory returns the bytes of a system with its iterate and its own linear solver.
	Memory(Size) int64
}

// A Common scheme is one that the methods of package nonlinear solve. Its systems are each a [Level].
// Those of any other are [SelfSolving].
type Common interface {
	Scheme

	// These return what a linear solver other than the fast one adds to the scheme's memory.
	LaplacianMemory(Size, linear.Options) int64
	JacobianMemory(Size, linear.Options) int64
}

// A Profile tells how a scheme behaves on a kind of problem.
type Profile struct {
	Work        int     // of a pass at one node, if that of the centred scheme on a box is 1
	Nanoseconds float64 // what a step takes at one node, beyond the same step of that scheme
	Serial      float64 // the share of a solve that threads do not shorten, where the scheme decides it; otherwise 0

	Wide   bool // the stencil reaches beyond the nearest nodes
	Damped bool // the system is [nonlinear.Damped]
}

// A Size is what the memory of a solve depends on.
type Size struct {
	problem.Traits
	N, Threads int
	Factorises bool // Newton's method will have to give multigrid up
}

// Shape returns that of the solve's grids.
func (s Size) Shape() grid.Shape { return grid.Shape{N: s.N, Dim: s.Box.Dim} }

// GridBytes returns the size of one of them.
func (s Size) GridBytes() int64 { return 8 * int64(s.Shape().Size()) }

// Nodes returns the number of interior nodes of the box.
func (s Size) Nodes() int {
	if s.Box.Dim == 3 {
		return s.N * s.N * s.N
	}
	return s.N * s.N
}

// A System is a problem on one mesh, with its iterate.
type System interface {
	// Finish measures the last iterate. No step may follow.
	Finish(Ending) (Findings, error)
	// Solution returns the mesh, which holds u after Finish.
	Solution() *mesh.Field
}

// A SelfSolving system has unknowns of its own, and is its own method.
type SelfSolving interface {
	System
	nonlinear.Method
	nonlinear.Iterate

	// Begin sets the first iterate, from a caller's field unless that is nil.
	Begin(start *grid.Grid, tol float64) error
}

// A Level is a system whose unknowns are u at the nodes. It can start from the solution on another mesh.
type Level interface {
	System
	nonlinear.System

	// StartAt sets the iterate from a caller's field, which it may overwrite.
	StartAt(u *grid.Grid) error
	// Layout returns the shape of the mesh, and which of its nodes are unknowns.
	Layout() (grid.Shape, resample.Nodes)
	// Coarse returns the same equation on the mesh of u, with its other memory from the arena.
	Coarse(u grid.Grid, arena *grid.Arena) (Level, error)
	// Start sets the iterate by interpolating a field or, given nil, to the system's own guess.
	Start(from *grid.Grid) error
	// Export turns the iterate into the field that Start takes. No step may follow.
	Export()
}

// An Ending is how an iteration stopped.
type Ending struct {
	Settled bool // the iterate stopped changing
	Tol     float64
	ClampsF bool // the method solves the square-root form for max(f, 0), whose roots are all convex
	Concave bool // the system is the mirror image of the user's problem
}

// Findings describe the last iterate, in the user's terms. A figure that is not known is NaN.
type Findings struct {
	Residual, UMin, UMean, FMin float64
	FRoughness                  float64 // of f, or of the rougher density
	Errors                      mesh.Norms
	Transport                   TransportFigures

	Faults []Remark // of the problem itself
	Flaw   Remark   // why a settled iterate is not the wanted solution; empty if it is
	Doubts []Remark // about the figures of a converged result
}

// TransportFigures are zero for other problems.
type TransportFigures struct {
	Wasserstein, MassError float64
	Low, High              float64 // bounds on the distance
}

// A Remark is one part of a result's message.
type Remark struct {
	Reason     string // one of the solver's stable codes
	Text       string
	WithRemedy bool // the remedy of the reason follows the text
}

// Remarkf returns a remark whose text says it all.
func Remarkf(reason, format string, args ...any) Remark {
	return Remark{Reason: reason, Text: fmt.Sprintf(format, args...)}
}

// Remedyf returns a remark that ends with the remedy of its reason.
func Remedyf(reason, format string, args ...any) Remark {
	return Remark{Reason: reason, Text: fmt.Sprintf(format, args...), WithRemedy: true}
}
