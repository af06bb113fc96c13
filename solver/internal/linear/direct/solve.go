package direct

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/kernel"
)

// Refinement aims at a backward error ‖b - Ax‖/(‖x‖ + ‖b‖), in the maximum norm with scaled
// rows, of goodError. It stops sooner if a step does not halve the error.
const (
	goodError        = 1e-15
	passableError    = 1e-11
	passableResidual = 1e-3 // relative to ‖b‖; a singular matrix leaves far more, with a huge x
)

// Solve sets x to A⁻¹b, and refines it unless A is definite. x and b must not overlap. It
// allocates nothing, and steps is always 0.
func (s *Solver) Solve(x, b []float64) (steps int, err error) {
	if s.broken != nil {
		return 0, s.broken
	}
	s.substitute(x, b)
	if !s.definite || s.perturbed.Load() {
		found := s.refine(x, b)
		switch {
		case !kernel.Finite(found.b):
			err = errNotFinite
		case !found.passable():
			err = errSingular
		}
	}
	return 0, s.cancelledOr(err)
}

// probe tells a singular matrix from one that only has a singular front: refinement then
// cannot reduce the residual of a random right-hand side.
func (s *Solver) probe() error {
	x, b := s.updates[0][:s.size], s.updates[1][:s.size]
	random := rand.New(rand.NewPCG(1, 1))
	for i := 0; i < len(b) && s.team.Err() == nil; i++ {
		b[i] = (random.Float64() - 0.5) / s.scales[i]
	}
	s.substitute(x, b)
	found := s.refine(x, b)
	if found.passable() {
		return nil
	}
	return errSingular
}

// norms holds maximum norms, those of b and the residual with scaled rows.
type norms struct{ x, b, residual float64 }

func (n norms) within(backwardError float64) bool {
	return kernel.Finite(n.x) && n.residual <= backwardError*(n.x+n.b)
}

func (n norms) passable() bool { return n.within(passableError) && n.residual <= passableResidual*n.b }

// include raises each norm to that of another part of the vectors.
func (n *norms) include(x, b, residual float64) {
	n.x = max(n.x, x)
	n.b = max(n.b, b)
	n.residual = max(n.residual, residual)
}

func (s *Solver) largestNorms() (all norms) {
	for _, row := range s.norms {
		all.include(row.x, row.b, row.residual)
	}
	return all
}

func (s *Solver) refine(x, b []float64) norms {
	last := math.Inf(1)
	for {
		s.x, s.b = x, b
		s.team.Run(len(s.norms), s.checkJob)
		found := s.largestNorms()
		if gaining := found.residual < last/2; !gaining || found.within(goodError) {
			return found
		}
		last = found.residual
		s.substitute(s.residual, s.residual)
		s.x = x
		s.team.Run(len(s.norms), s.correctJob)
	}
}

func (s *Solver) correctChunk(k, _ int) { floats.Add(s.part(s.x, k), s.part(s.residual, k)) }

// subtractProduct takes A·x from the residual on a row of the grid.
func (s *Solver) subtractProduct(residual []float64, k int) {
	n := s.n
	for dk := range 3 {
		row := k + dk - 1
		if row < 0 || row >= n {
			continue
		}
		x := s.x[row*n:][:n]
		for dj, weights := range s.matrix.Weights[dk] {
			if weights == nil {
				continue
			}
			shift := dj - 1
			from, to := max(0, -shift), min(n, n-shift) // the nodes that have this neighbour
			for j := from; j < to; j++ {
				residual[j] -= weights[k*n+j] * x[j+shift]
			}
		}
	}
}

// checkChunk finds the residual and the norms for a chunk.
func (s *Solver) checkChunk(k, _ int) {
	residual := s.part(s.residual, k)
	copy(residual, s.part(s.b, k))
	if s.graph != nil {
		s.graph.subtractProduct(residual, k*s.chunk, s.x)
	} else {
		s.subtractProduct(residual, k)
	}
	var found norms
	for j, r := range residual {
		i := k*s.chunk + j
		found.include(math.Abs(s.x[i]), math.Abs(s.scales[i]*s.b[i]), math.Abs(s.scales[i]*r))
	}
	s.norms[k] = found
}

// substitute applies the factors. It reads all of b before it writes x, so they may be the same.
func (s *Solver) substitute(x, b []float64) {
	s.x, s.b = x, b
	for level := s.last; level >= 0; level-- {
		s.visitLevel(level, group.forward)
	}
	for level := range s.last + 1 {
		s.visitLevel(level, group.backward)
	}
}

// forward solves with L, and leaves in the ring of the vector what the parent must add to its own.
func (g group) forward() {
	g.each(phase{oneTask, (*front).forwardPivots})
	g.each(phase{ringBands, (*front).forwardRing})
}

func (f *front) forwardPivots(int, *scratch) {
	s, v, p := f.solver, f.vector, &f.parts[middle]
	for y := range p.h {
		for x := range p.w {
			node := (p.y+y)*s.n + p.x + x
			v[y*p.w+x] = s.scales[node] * s.b[node]
		}
	}
	for i, node := range f.pivotNodes() {
		v[i] = s.scales[node] * s.b[node]
	}
	clear(v[f.pivots:])
	f.link()
	for c := range f.halves {
		h := &f.halves[c]
		for _, r := range h.runs {
			add(v[r.parent:], h.vector[r.child:][:r.length])
		}
	}
	for i, other := range f.swaps {
		v[i], v[other] = v[other], v[i]
	}
	stride := f.stride()
	for i := 1; i < f.pivots && f.proceeds(i); i++ {
		v[i] -= floats.Dot(f.top[i*stride:][:i], v[:i])
	}
}

func (f *front) forwardRing(task int, _ *scratch) {
	pivots, ring := f.vector[:f.pivots], f.vector[f.pivots:]
	for i := task * band; i < min((task+1)*band, f.ring); i++ {
		ring[i] -= floats.Dot(f.left[i*f.pivots:][:f.pivots], pivots)
	}
}

// backward solves with U, given x on the ring.
func (g group) backward() {
	g.each(phase{oneTask, (*front).loadRing})
	g.each(phase{func(f *front) int { return pieces(f.pivots, band) }, (*front).backwardRing})
	g.each(phase{oneTask, (*front).backwardPivots})
}

func (f *front) loadRing(int, *scratch) {
	s, v := f.solver, f.vector
	for q := range f.parts {
		if q == middle {
			continue
		}
		p := &f.parts[q]
		for y := range p.h {
			for x := range p.w {
				v[p.start+y*p.w+x] = s.x[(p.y+y)*s.n+p.x+x]
			}
		}
	}
	for i := f.pivots; i < len(f.nodes); i++ {
		v[i] = s.x[f.nodes[i]]
	}
}

func (f *front) backwardRing(task int, _ *scratch) {
	pivots, ring, stride := f.vector[:f.pivots], f.vector[f.pivots:], f.stride()
	for i := task * band; i < min((task+1)*band, f.pivots); i++ {
		pivots[i] -= floats.Dot(f.top[i*stride+f.pivots:][:f.ring], ring)
	}
}

func (f *front) backwardPivots(int, *scratch) {
	s, v, stride := f.solver, f.vector[:f.pivots], f.stride()
	for i := f.pivots - 1; i >= 0 && f.proceeds(i); i-- {
		row := f.top[i*stride:][:len(v)]
		v[i] = (v[i] - floats.Dot(row[i+1:], v[i+1:])) / row[i]
	}
	for i, node := range f.pivotNodes() {
		s.x[node] = v[i]
	}
	p := &f.parts[middle]
	for y := range p.h {
		for x := range p.w {
			s.x[(p.y+y)*s.n+p.x+x] = v[y*p.w+x]
		}
	}
}

// proceeds looks for cancellation once in a band of rows.
func (f *front) proceeds(row int) bool {
	return row == 0 || row%band != 0 || f.solver.team.Err() == nil
}
