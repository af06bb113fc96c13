package direct

import (
	"math"
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/team"
)

// leafNodes bounds the mean number of unknowns in a box of a graph that is not cut any further.
const leafNodes = 32

// A Point is the place of an unknown on the lattice.
type Point [3]int32

// A graph is the nested dissection of any set of lattice points, for a matrix of any pattern.
// Boxes lie at their boxIndex, and the halves of box i are 2i and 2i+1.
type graph struct {
	rows, columns *sparse.Matrix[float64]
	points        []Point
	boxes         []box
	reach         int32 // no entry joins points that lie further apart along an axis

	order, rank []int32 // the unknowns as they are eliminated, and the inverse of that
	owner       []int32 // the box of each unknown
}

// A box holds order[first:end]: its two halves, and from separator on its pivots.
type box struct {
	first, separator, end int
	nodes                 []int32 // the pivots and then the ring, by rising rank
	runs                  []run
}

func (b *box) pivots() int { return b.end - b.separator }

func (b *box) ring() []int32 { return b.nodes[b.pivots():] }

func (b *box) shape() shape { return shape{nodes: b.nodes, pivots: b.pivots(), ring: len(b.ring())} }

// NewGraph returns a solver for a, whose unknowns lie at the given points. It is ready after Update.
func NewGraph(a *sparse.Rows, points []Point, t *team.Team, arena *grid.Arena) *Solver {
	size := len(points)
	s := bare(size, sparse.BlockRows, t)
	for size > leafNodes<<s.last {
		s.last++
	}
	s.graph = &graph{
		rows:    a.Matrix,
		columns: sparse.NewMatrix[float64](t, arena),
		points:  points,
		boxes:   make([]box, boxCount(s.last)),
		order:   make([]int32, size),
		rank:    make([]int32, size),
		owner:   make([]int32, size),
	}
	s.definite = a.Definite()
	s.offsets = make([]extent, boxCount(s.last))
	s.scales = make([]float64, size)
	s.residual = make([]float64, size)
	s.swaps = make([]int32, size)
	return s
}

// Update factorises the matrix of [NewGraph] as it stands. Its pattern may have changed.
func (s *Solver) Update() error {
	s.dissect()
	if s.team.Err() == nil {
		s.layOut()
	}
	s.broken = s.cancelledOr(s.factorise())
	return s.broken
}

func (s *Solver) dissect() {
	g := s.graph
	g.columns.Transpose(g.rows, s.size, nil)
	reaches := make([]int32, len(s.norms))
	s.byChunks(func(k, from, to int) {
		for i := from; i < to; i++ {
			g.order[i], g.owner[i] = int32(i), 1
		}
		reaches[k] = g.reachOf(from, to)
	})
	g.reach = slices.Max(append(reaches, 0)) // there may be no unknowns
	g.boxes[1].end = s.size
	each := func(level int, visit func(at int)) {
		s.team.Run(1<<level, func(b, _ int) { visit(boxIndex(level, b)) })
	}
	for level := range s.last {
		each(level, g.cut)
	}
	s.byChunks(func(_, from, to int) {
		for i := from; i < to; i++ {
			g.rank[g.order[i]] = int32(i)
		}
	})
	for level := s.last; level >= 0; level-- {
		each(level, g.findRing)
	}
}

// byChunks visits the ranges that make up the unknowns, in parallel.
func (s *Solver) byChunks(visit func(k, from, to int)) {
	s.team.Run(len(s.norms), func(k, _ int) { visit(k, k*s.chunk, min((k+1)*s.chunk, s.size)) })
}

func (g *graph) reachOf(from, to int) (reach int32) {
	for i := from; i < to; i++ {
		others, _ := g.rows.Row(i, nil)
		for _, other := range others {
			for axis, x := range &g.points[other] {
				gap := x - g.points[i][axis]
				reach = max(reach, gap, -gap)
			}
		}
	}
	return reach
}

// plane returns the axis along which some unknowns spread furthest, and their mean place on it.
func (g *graph) plane(nodes []int32) (axis int, place int32) {
	low, high := Point{math.MaxInt32, math.MaxInt32, math.MaxInt32}, Point{}
	var sum [3]int
	for _, node := range nodes {
		for a, x := range &g.points[node] {
			low[a], high[a] = min(low[a], x), max(high[a], x)
			sum[a] += int(x)
		}
	}
	for a := range low {
		if high[a]-low[a] > high[axis]-low[axis] {
			axis = a
		}
	}
	return axis, int32((sum[axis] + len(nodes)/2) / max(len(nodes), 1))
}

// cut halves a box. The separator is a plane of unknowns, and the lower end of each entry that
// reaches across it, so it is thick only where the stencil is wide.
func (g *graph) cut(at int) {
	b, own := &g.boxes[at], int32(at)
	nodes := g.order[b.first:b.end]
	lower, upper := 2*own, 2*own+1
	axis, place := g.plane(nodes)
	crosses := func(m *sparse.Matrix[float64], node int32) bool {
		others, _ := m.Row(int(node), nil)
		return slices.ContainsFunc(others, func(other int32) bool {
			return g.points[other][axis] > place && (g.owner[other] == own || g.owner[other] == upper)
		})
	}
	lowers, uppers := 0, 0
	for _, node := range nodes {
		switch x := g.points[node][axis]; {
		case x > place:
			g.owner[node] = upper
			uppers++
		case x == place, x+g.reach > place && (crosses(g.rows, node) || crosses(g.columns, node)):
		default:
			g.owner[node] = lower
			lowers++
		}
	}
	ends := [2]int{b.first + lowers, b.first + lowers + uppers}
	sorted := g.rank[b.first:b.end] // the ranks are not in use yet
	inLower, inUpper, inSeparator := sorted[:0], sorted[lowers:lowers], sorted[lowers+uppers:lowers+uppers]
	for _, node := range nodes {
		switch g.owner[node] {
		case lower:
			inLower = append(inLower, node)
		case upper:
			inUpper = append(inUpper, node)
		default:
			inSeparator = append(inSeparator, node)
		}
	}
	copy(nodes, sorted)
	b.separator = ends[1]
	for i, first := range [...]int{b.first, ends[0]} {
		half := &g.boxes[2*at+i]
		half.first, half.separator, half.end = first, first, ends[i]
	}
}

// findRing lists the unknowns of a front, given those of its halves, and finds their runs in it.
func (g *graph) findRing(at int) {
	var halves []box
	if 2*at < len(g.boxes) {
		halves = g.boxes[2*at:][:2]
	}
	b := &g.boxes[at]
	var room [1024]int32 // most rings fit, and so need no allocation
	ranks := room[:0]
	include := func(nodes []int32) {
		for _, node := range nodes {
			if rank := g.rank[node]; int(rank) >= b.end {
				ranks = append(ranks, rank)
			}
		}
	}
	pivots := g.order[b.separator:b.end]
	for _, node := range pivots {
		for _, m := range [...]*sparse.Matrix[float64]{g.rows, g.columns} {
			others, _ := m.Row(int(node), nil)
			include(others)
		}
	}
	for i := range halves {
		include(halves[i].ring())
	}
	slices.Sort(ranks)
	ranks = slices.Compact(ranks)
	b.nodes = sparse.Resize(b.nodes, len(pivots)+len(ranks))[:0]
	b.nodes = append(b.nodes, pivots...)
	for _, rank := range ranks {
		b.nodes = append(b.nodes, g.order[rank])
	}
	for i := range halves {
		halves[i].findRuns(b)
	}
}

func (b *box) findRuns(parent *box) {
	b.runs = b.runs[:0]
	to := 0
	for from, node := range b.ring() {
		skipped := slices.Index(parent.nodes[to:], node)
		to += skipped
		if from == 0 || skipped > 0 || to == parent.pivots() {
			b.runs = append(b.runs, run{child: from, parent: to})
		}
		b.runs[len(b.runs)-1].length++
		to++
	}
}

// layOut gives each front its memory.
func (s *Solver) layOut() {
	var next extent
	updates := [2]int{s.size, s.size} // probe borrows this much
	for level := range s.last + 1 {
		next.updates = 0
		for at := boxIndex(level, 0); at < boxIndex(level+1, 0); at++ {
			shape := s.graph.boxes[at].shape()
			s.offsets[at] = next
			next.add(&shape, 1)
		}
		updates[level%2] = max(updates[level%2], next.updates)
	}
	s.factors, s.vectors = s.resize(s.factors, next.factors), s.resize(s.vectors, next.vectors)
	s.updates = [2][]float64{s.resize(s.updates[0], updates[0]), s.resize(s.updates[1], updates[1])}
}

// resize is [sparse.Resize], but stops waiting at a cancellation: the runtime can take seconds to clear
// a huge array. The arena would keep those that were outgrown.
func (s *Solver) resize(v []float64, size int) []float64 {
	if size <= cap(v) {
		return v[:size]
	}
	ready := make(chan []float64, 1)
	go func() { ready <- sparse.Resize(v, size) }()
	select {
	case grown := <-ready:
		return grown
	case <-s.team.Context().Done():
		return nil
	}
}

func (g *graph) link(f *front) {
	for i := range f.halves {
		box := 2*f.box + i
		child := &g.boxes[boxIndex(f.level+1, box)]
		h := f.attach(i, box, child.pivots(), len(child.ring()))
		h.runs = child.runs
	}
}

func (g *graph) addEntries(f *front) {
	b, scales := &g.boxes[boxIndex(f.level, f.box)], f.solver.scales
	inRing := func(node int32) int {
		at, _ := slices.BinarySearchFunc(b.ring(), g.rank[node], func(other, rank int32) int { return int(g.rank[other] - rank) })
		return at
	}
	for i, node := range b.nodes[:f.pivots] {
		row := f.top[i*f.stride():]
		others, values := g.rows.Row(int(node), nil)
		for at, other := range others {
			switch rank := int(g.rank[other]); {
			case rank >= b.end:
				row[f.pivots+inRing(other)] += scales[node] * values[at]
			case rank >= b.separator:
				row[rank-b.separator] += scales[node] * values[at]
			}
		}
		others, values = g.columns.Row(int(node), nil)
		for at, other := range others {
			if int(g.rank[other]) >= b.end {
				f.left[inRing(other)*f.pivots+i] += scales[other] * values[at]
			}
		}
	}
}

func (g *graph) largestEntries(largest []float64, first int) {
	for i := range largest {
		_, values := g.rows.Row(first+i, nil)
		for _, value := range values {
			largest[i] = max(largest[i], math.Abs(value))
		}
	}
}

func (g *graph) subtractProduct(residual []float64, first int, x []float64) {
	for i := range residual {
		columns, values := g.rows.Row(first+i, nil)
		for at, column := range columns {
			residual[i] -= values[at] * x[column]
		}
	}
}
