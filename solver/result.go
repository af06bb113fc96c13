package solver

import (
	"math"
	"time"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// Status says how an iteration ended. It is a finding, not an error.
type Status string

// The statuses.
const (
	Converged     Status = Status(nonlinear.Converged)     // the stop rule was met on the wanted branch
	WrongBranch   Status = "wrong_branch"                  // the stop rule was met at another root
	Stagnated     Status = Status(nonlinear.Stagnated)     // updates sit at the rounding floor, above Tol
	MaxIterations Status = Status(nonlinear.MaxIterations) // the iteration limit came first
	Diverged      Status = Status(nonlinear.Diverged)      // the iterate blew up or is not finite
	LinearFailure Status = Status(nonlinear.LinearFailure) // a linear solve broke down
)

// Result is the outcome of a solve. A figure that is not known is NaN.
type Result struct {
	Status  Status
	Message string   // what to try next, and warnings; empty when there is nothing to say
	Reasons []Reason // a code for each remark in Message, the most important first

	Iterations      int     // updates applied, the last included
	InnerIterations int     // steps of the iterative linear solver, in total
	UpdateNorm      float64 // of the last update
	ResidualMax     float64 // max |det D²u - f| at the last iterate
	ErrorMax        float64 // max |u - exact|
	ErrorL2         float64 // sqrt(hx·hy·Σ(u - exact)²)
	ErrorH1         float64 // that norm of the error's centred gradient
	ErrorH2         float64 // and of its Hessian, with all its entries
	UMean           float64 // the mean of u over the domain, to second order
	UMin            float64 // the least value of u
	FMin            float64 // the least value of f at an interior node
	FRoughness      float64 // the largest fourth difference of f, or of a density, over the second: O(h²) if it is smooth, 3 at a jump

	Transport   bool    // the problem is one of transport; otherwise the next four are zero
	Wasserstein float64 // the root mean square distance that the mass moves
	MassError   float64 // c·∫source/∫target - 1, which tends to 0 with h; for [Laguerre], the misplaced mass

	// For [Laguerre], the distance between the cell-averaged densities lies between these, at any iterate.
	WassersteinLow, WassersteinHigh float64

	SetupTime time.Duration // sampling the data, preparing the linear solver, the guess
	SolveTime time.Duration // the iteration and the figures above
	Threads   int           // as used

	Outputs []float64 // a value for each of [Options.Outputs]; taking them counts in neither time
	History []Step
	U       Field // the last iterate
}

// SmoothRoughness is the largest [Result.FRoughness] of data that the mesh resolves.
const SmoothRoughness = mesh.SmoothRoughness

// take sets the figures of the last iterate, and the status if they change it.
func (r *Result) take(found equation.Findings) {
	r.ResidualMax, r.UMin, r.UMean, r.FMin = found.Residual, found.UMin, found.UMean, found.FMin
	r.FRoughness = found.FRoughness
	r.ErrorMax, r.ErrorL2, r.ErrorH1, r.ErrorH2 = found.Errors.Max, found.Errors.L2, found.Errors.H1, found.Errors.H2
	r.Wasserstein, r.MassError = found.Transport.Wasserstein, found.Transport.MassError
	r.WassersteinLow, r.WassersteinHigh = found.Transport.Low, found.Transport.High
	switch {
	case r.settled() && math.IsNaN(found.Residual):
		r.Status = Diverged
	case found.Flaw.Reason != "":
		r.Status = WrongBranch
	}
}

// settled reports whether the iterate stopped changing.
func (r *Result) settled() bool { return r.Status == Converged || r.Status == Stagnated }

// Figure describes one of the numbers of a [Result], under its name in the database.
type Figure struct {
	Name  string
	Whole bool                  // it is a count
	Order string                // the name of its order of convergence, if it has one
	Value func(*Result) float64 // NaN if it is not known
}

// Figures lists the figures. A new one goes last.
func Figures() []Figure {
	return []Figure{
		{"iterations", true, "", func(r *Result) float64 { return float64(r.Iterations) }},
		{"inner_iterations", true, "", func(r *Result) float64 { return float64(r.InnerIterations) }},
		{"update_norm", false, "", func(r *Result) float64 { return r.UpdateNorm }},
		{"residual_max", false, "", func(r *Result) float64 { return r.ResidualMax }},
		{"error_max", false, "order_max", func(r *Result) float64 { return r.ErrorMax }},
		{"error_l2", false, "order_l2", func(r *Result) float64 { return r.ErrorL2 }},
		{"u_min", false, "", func(r *Result) float64 { return r.UMin }},
		{"f_min", false, "", func(r *Result) float64 { return r.FMin }},
		{"error_h1", false, "order_h1", func(r *Result) float64 { return r.ErrorH1 }},
		{"error_h2", false, "order_h2", func(r *Result) float64 { return r.ErrorH2 }},
		{"u_mean", false, "", func(r *Result) float64 { return r.UMean }},
		{"wasserstein", false, "", func(r *Result) float64 { return r.ofTransport(r.Wasserstein) }},
		{"mass_error", false, "", func(r *Result) float64 { return r.ofTransport(r.MassError) }},
		{"wasserstein_low", false, "", func(r *Result) float64 { return r.ofTransport(r.WassersteinLow) }},
		{"wasserstein_high", false, "", func(r *Result) float64 { return r.ofTransport(r.WassersteinHigh) }},
		{"f_roughness", false, "", func(r *Result) float64 { return r.FRoughness }},
	}
}

func (r *Result) ofTransport(figure float64) float64 {
	if !r.Transport {
		return math.NaN()
	}
	return figure
}

// Step records one iteration.
type Step struct {
	UpdateNorm      float64
	ResidualMax     float64 // at the iterate from which the update was computed
	Lambda          float64 // Λ, or NaN for a method that has none
	InnerIterations int
}

// Field holds a value at every node of a grid, the boundary included.
type Field struct {
	N      int       // interior points a side
	Stride int       // distance in Data from one row to the next
	Data   []float64 // NaN outside a curved domain
	Dim    int       // 3 for a box; 0 or 2 for a rectangle
}

func (f Field) shape() grid.Shape { return grid.Shape{N: f.N, Dim: max(f.Dim, 2)} }

// Rows returns the number of rows: N+2, or in three dimensions its square.
func (f Field) Rows() int { return f.shape().Rows() }

// Row returns the N+2 values at the k-th y, from 0 to N+1, in order of increasing x. In three
// dimensions, the row at the k-th y and the l-th z has the number k + l·(N+2).
func (f Field) Row(k int) []float64 { return f.Data[k*f.Stride:][:f.N+2] }

// At returns the value at the j-th x and the k-th y, each from 0 to N+1.
func (f Field) At(j, k int) float64 { return f.Row(k)[j] }
