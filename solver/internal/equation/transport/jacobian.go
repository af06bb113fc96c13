package transport

import (
	"errors"
	"math"
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/direct"
	"github.com/masweep/masweep/solver/internal/linear/multigrid"
	"github.com/masweep/masweep/solver/internal/linear/rectangle"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// jacobian solves for Newton's update, with c as one more unknown. The matrix alone is singular, as
// constants are free, so one node is tied down by a larger diagonal. Of the solutions for the residual
// and for its derivative by c, the combination that is zero at that node does not feel the tie.
type jacobian struct {
	*System
	matrix        *stencil.Matrix
	rows          [][]mesh.Row // for each thread
	b, byC, v, w  []float64
	shift, before float64 // before is the residual at the last Load
	offset        float64 // the mean of v, which the update leaves out

	// Multigrid is tried until it fails, as it may where the source vanishes or the target is sharp.
	solver rectangle.MatrixSolver
	cycles *grid.Arena // that holds the multigrid; nil once it is given up
	afford func(bytes int64) error
}

// Jacobian implements [nonlinear.System].
func (s *System) Jacobian(o linear.Options) linear.Solver {
	f := s.field
	if err := o.Afford(newtonMemory(s.problem.Box, s.Nodes.N, f.Team.Size(), false)); err != nil {
		f.Team.Abort(err)
		return linear.Broken(err)
	}
	vector := func() []float64 { return f.Arena.Floats(f.N * f.N) }
	j := &jacobian{
		System: s, matrix: stencil.New(f.N, true, f.Arena.Floats), cycles: f.Arena.Part(), afford: o.Afford,
		b: vector(), byC: vector(), v: vector(), w: vector(),
	}
	w := &j.matrix.Weights
	grid.Touch(f.Team, slices.Concat(w[0][:], w[1][:], w[2][:], [][]float64{j.b, j.byC, j.v, j.w})...)
	for range s.threads {
		j.rows = append(j.rows, make([]mesh.Row, mesh.LongestPiece(f.N)))
	}
	own := *f
	own.Arena = j.cycles
	j.solver = multigrid.ForStencil(&own, o.Accuracy)
	return j
}

var errSingular = errors.New("the Jacobian is singular")

// regularisation times the residual's relative size is the multiple of Δ that is added to the Jacobian
// (Levenberg's method). Far from a root that keeps it elliptic, and near one it does no harm.
const regularisation = 3

// stalledGain is the ratio of successive residuals from which multigrid is given up, where the source vanishes.
const stalledGain = 0.8

// slopeStep is that of the target's differences, relative to its rectangle.
const slopeStep = 1e-8

func (j *jacobian) Load(source grid.Visitor) (steps int, err error) {
	f := j.field
	j.shift = regularisation * j.size / (j.stretch(0) + j.stretch(1))
	f.Run(f.ByPieces(func(length int, at grid.Piece) {
		source(stencil.Flat(j.b, f.N, length, at), at)
		j.assemble(length, at)
	}))
	stencil.Flat(j.matrix.Weights[1][1], f.N, 1, j.peak)[0] *= 2
	// Where the source vanishes, multigrid can also misjudge its error. The residual then stops falling.
	if j.degenerate && j.before > 0 && j.size > stalledGain*j.before {
		j.useDirect()
	}
	j.before = j.size
	if steps, err = j.solve(); err != nil && j.useDirect() {
		_, err = j.solve()
	}
	return steps, err
}

// useDirect gives multigrid up, and reports whether it was still in use.
func (j *jacobian) useDirect() bool {
	if j.cycles == nil {
		return false
	}
	if err := j.afford(direct.Memory(j.field.N, true) - j.cycles.Mapped()); err != nil {
		j.field.Team.Abort(err)
		return false
	}
	j.cycles.Release()
	j.solver, j.cycles = direct.New(j.field.N, j.field.Team, j.field.Arena), nil
	return true
}

func (j *jacobian) solve() (steps int, err error) {
	if err := j.solver.SetMatrix(j.matrix); err != nil {
		return 0, err
	}
	if steps, err = j.solver.Solve(j.v, j.b); err != nil {
		return steps, err
	}
	more, err := j.solver.Solve(j.w, j.byC)
	steps += more
	if err != nil {
		return steps, err
	}
	n := j.field.N
	change := -stencil.Flat(j.v, n, 1, j.peak)[0] / stencil.Flat(j.w, n, 1, j.peak)[0]
	j.offset = j.mean(func(length int, at grid.Piece) []float64 {
		v := stencil.Flat(j.v, n, length, at)
		kernel.Combine(v, 1, v, change, stencil.Flat(j.w, n, length, at))
		return v
	})
	if !kernel.Finite(j.offset) {
		return steps, errSingular
	}
	return steps, nil
}

func (j *jacobian) Store(sink grid.Visitor) {
	f := j.field
	f.Run(f.ByPieces(func(length int, at grid.Piece) {
		update := j.threads[at.Thread].work[:length]
		for i, v := range stencil.Flat(j.v, f.N, length, at) {
			update[i] = v - j.offset
		}
		sink(update, at)
	}))
}

// assemble must follow the source at the same piece, whose f it uses.
func (j *jacobian) assemble(length int, at grid.Piece) {
	n, rows, f := j.field.N, j.rows[at.Thread][:length], j.threads[at.Thread].f[:length]
	j.scheme.Jacobian(rows, f, j.form, at)
	byC := stencil.Flat(j.byC, n, length, at)
	for i := range rows {
		byC[i], rows[i].Slope = rows[i].ByF*f[i], [3]float64{}
		rows[i].Weight[0] += j.shift / (j.field.H[0] * j.field.H[0])
		rows[i].Weight[1] += j.shift / (j.field.H[1] * j.field.H[1])
	}
	if j.target != nil {
		j.setSlopes(rows, byC, at)
	} else if j.table != nil {
		h, w := j.field.H, kernel.NewWeights(j.field.H[0], j.field.H[1])
		j.footprints(length, at, func(i int, g footprint) {
			r, byTarget := &rows[i], -byC[i]/g.mean
			r.Slope = [3]float64{byTarget * g.byMap[0] / (2 * h[0]), byTarget * g.byMap[1] / (2 * h[1])}
			for term, weight := range [3]float64{w.XX, w.YY, w.XY} {
				r.Weight[term] += byTarget * g.byHessian[term] * weight
			}
		})
	}
	// On a side, a first difference moves the ghost's weight to the node that it mirrors.
	for i := range rows {
		for axis, place := range [2]int{at.J + i, at.K} {
			switch r := &rows[i]; place {
			case 1:
				r.Weight[2], r.Slope[axis] = 0, r.Weight[axis]
			case n:
				r.Weight[2], r.Slope[axis] = 0, -r.Weight[axis]
			}
		}
	}
	if j.uniformTarget() { // with a sharp one, multigrid does better on the rows as they are
		j.symmetrise(rows, at)
	}
	rectangle.SetRows(j.matrix, rows, at)
}

// symmetrise scales the equations of a piece, and weights those on a side by the trapezoid rule.
func (j *jacobian) symmetrise(rows []mesh.Row, at grid.Piece) {
	n, cofactor := j.field.N, math.Sqrt(j.stretch(0)*j.stretch(1))
	b, byC := stencil.Flat(j.b, n, len(rows), at), stencil.Flat(j.byC, n, len(rows), at)
	inner := j.weights[2]
	for i := range rows {
		r := &rows[i]
		factor := r.Symmetriser(cofactor) * (j.weights[at.J+i] / inner) * (j.weights[at.K] / inner)
		b[i] *= factor
		byC[i] *= factor
		for term := range r.Terms {
			r.Weight[term] *= factor
		}
		r.Slope[0] *= factor
		r.Slope[1] *= factor
	}
}

// setSlopes adds how f follows the map, by a difference of the target towards its centre.
func (j *jacobian) setSlopes(rows []mesh.Row, byC []float64, at grid.Piece) {
	t, box := &j.threads[at.Thread], j.problem.Target
	here, beside, kept := t.work[:len(rows)], t.spare[:len(rows)], t.f[:len(rows)]
	p := j.clippedMap(len(rows), at)
	j.target[at.Thread](here, p)
	for axis, row := range p[:2] {
		step, centre := slopeStep*max(box.Side(axis), -box.Lo[axis], box.Hi[axis]), j.targetCentre(axis)
		copy(kept, row)
		for i, v := range kept {
			if v > centre {
				row[i] = v - step
			} else {
				row[i] = v + step
			}
		}
		j.target[at.Thread](beside, p)
		for i, v := range kept {
			if box.Lo[axis] < v && v < box.Hi[axis] {
				rows[i].Slope[axis] = -byC[i] * (beside[i]/here[i] - 1) / (row[i] - v) / (2 * j.field.H[axis])
			}
		}
		copy(row, kept)
	}
}

// Degenerate reports whether the source all but vanishes somewhere. Multigrid then fails, so Newton's method factorises.
func (s *System) Degenerate() bool { return s.degenerate }

// newtonMemory returns the bytes that Newton's method takes on a mesh, beside the system's.
func newtonMemory(box mesh.Box, n, threads int, factorises bool) int64 {
	const vectors = 9 + 4 + 1 // the matrix, those of a jacobian, and the start of a damped step
	n += 2                    // the ghosts
	solver := multigrid.Memory(box, n, multigrid.Offsets(2, 2), threads)
	if factorises {
		solver = max(solver, direct.Memory(n, true))
	}
	return vectors*8*int64(n)*int64(n) + solver
}
