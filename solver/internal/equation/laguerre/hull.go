package laguerre

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/team"
)

// A vertex is a site with its height or, if w is 0, a direction with the slope along it. The
// coordinates are whole numbers or halves and quarters of them, so orientations are exact.
type vertex struct{ x, y, w, height float64 }

// from returns where the vertex lies, seen from a point.
func (v *vertex) from(x, y float64) (dx, dy float64) { return v.x - v.w*x, v.y - v.w*y }

// A vector is a slope, or a pair of moments. Unlike an array, it is passed in registers.
type vector struct{ x, y float64 }

// A triangle is a face of the hull. Its slope is a corner of the Laguerre cells of its three vertices.
type triangle struct {
	vertices [3]int32 // anticlockwise; the first is a site, or none if the triangle is not in use
	across   [3]int32 // the triangle beyond the edge opposite each vertex; none between two directions
	inCavity bool
	slope    vector
}

// following and preceding give the places in a triangle beside each place.
var following, preceding = [3]int{1, 2, 0}, [3]int{2, 0, 1}

// directions is the number of vertices at infinity: +x, +y, -x and -y. Their heights keep every slope
// within the picture, so no cell needs clipping.
const directions = 4

// A hull is the lower convex hull of the sites' heights. A site that is no vertex of it is hidden, and its cell is empty.
type hull struct {
	sites *sites
	team  *team.Team

	vertices  []vertex   // the sites, and then the directions
	triangles []triangle // site i brings 2i and 2i+1, and the first to be inserted also the last two
	incident  []int32    // a triangle at each site, or none
	pending   []bool     // the site has yet to be inserted
	inserters []inserter // one for each thread
}

func newHull(s *sites, w [2]float64, t *team.Team) *hull {
	count := len(s.places)
	h := &hull{
		sites: s, team: t, vertices: make([]vertex, count+directions), triangles: make([]triangle, 2*count+2),
		incident: make([]int32, count), pending: make([]bool, count), inserters: make([]inserter, t.Size()),
	}
	for i, at := range s.places {
		h.vertices[i] = vertex{x: float64(at.j), y: float64(at.k), w: 1}
	}
	copy(h.vertices[count:], []vertex{{x: 1, height: w[0]}, {y: 1, height: w[1]}, {x: -1}, {y: -1}})
	return h
}

func (h *hull) isSite(v int32) bool { return int(v) < len(h.incident) }

// byBlocks visits the ranges that make up the sites, in parallel.
func (h *hull) byBlocks(visit func(block, from, to int)) {
	count := len(h.incident)
	h.team.Run(sparse.Blocks(count), func(block, _ int) {
		from, to := sparse.BlockRange(block, count)
		visit(block, from, to)
	})
}

// build makes the hull of the heights base + t·step, and lowers the hidden sites onto it.
func (h *hull) build(base, step []float64, t float64) {
	h.byBlocks(func(_, from, to int) {
		for i := from; i < to; i++ {
			h.vertices[i].height = base[i] + t*step[i]
			h.incident[i], h.pending[i] = none, true
			h.triangles[2*i].vertices[0], h.triangles[2*i+1].vertices[0] = none, none
		}
	})
	if h.team.Err() != nil {
		return
	}
	h.insertFirst()
	for _, l := range h.sites.lattices {
		h.insertLattice(l)
	}
	h.lowerHidden()
}

// insertFirst makes the four triangles between one site and the directions.
func (h *hull) insertFirst() {
	lattices := h.sites.lattices
	site := lattices[slices.IndexFunc(lattices, func(l lattice) bool { return len(l.sites) > 0 })].sites[0]
	count := int32(len(h.incident))
	slots := [directions]int32{2 * site, 2*site + 1, 2 * count, 2*count + 1}
	for d := range int32(directions) {
		next, before := (d+1)%directions, (d+directions-1)%directions
		h.triangles[slots[d]] = triangle{
			vertices: [3]int32{site, count + d, count + next},
			across:   [3]int32{none, slots[next], slots[before]},
			slope:    slopeOf(&h.vertices[site], &h.vertices[count+d], &h.vertices[count+next]),
		}
	}
	h.incident[site], h.pending[site] = slots[0], false
}

// slopeOf returns that of the plane through three vertices, of which the first is a site.
func slopeOf(p, a, b *vertex) vector {
	ax, ay := a.from(p.x, p.y)
	bx, by := b.from(p.x, p.y)
	riseA, riseB := a.height-a.w*p.height, b.height-b.w*p.height
	overArea := 1 / (ax*by - bx*ay)
	return vector{(riseA*by - riseB*ay) * overArea, (ax*riseB - bx*riseA) * overArea}
}

// side is positive if a point lies left of the line from a to b.
func (h *hull) side(a, b int32, x, y float64) float64 {
	ax, ay := h.vertices[a].from(x, y)
	bx, by := h.vertices[b].from(x, y)
	return ax*by - bx*ay
}

// heightOf returns that of a triangle's plane at a point.
func (h *hull) heightOf(t *triangle, x, y float64) float64 {
	p := &h.vertices[t.vertices[0]]
	return p.height + t.slope.x*(x-p.x) + t.slope.y*(y-p.y)
}

// towards returns a neighbour of a triangle that lies nearer to a point, or none if the triangle
// holds it. A walk passes the count of its steps, which varies the choice so that it cannot circle.
func (h *hull) towards(t *triangle, x, y float64, steps uint32) int32 {
	edge := int(uint64(steps*sparse.HashFactor) * 3 >> 32)
	for range 3 {
		if h.side(t.vertices[following[edge]], t.vertices[preceding[edge]], x, y) < 0 {
			return t.across[edge]
		}
		edge = following[edge]
	}
	return none
}

// locate walks from a triangle to the one that holds a point.
func (h *hull) locate(t int32, x, y float64) int32 {
	for steps := uint32(0); ; steps++ {
		next := h.towards(&h.triangles[t], x, y, steps)
		if next == none {
			return t
		}
		t = next
	}
}

// triangleNear returns one at the first site from the given one on, round the end, that is a vertex.
func (h *hull) triangleNear(site int) int32 {
	for h.incident[site] == none {
		site = (site + 1) % len(h.incident)
	}
	return h.incident[site]
}

func (h *hull) lowerHidden() {
	h.byBlocks(func(_, from, to int) {
		near := h.triangleNear(from)
		for i := from; i < to; i++ {
			if h.incident[i] != none {
				near = h.incident[i]
				continue
			}
			v := &h.vertices[i]
			near = h.locate(near, v.x, v.y)
			v.height = min(v.height, h.heightOf(&h.triangles[near], v.x, v.y))
		}
	})
}

// sample returns the hull's heights, row after row, at the count × count points whose coordinates are first + i·spacing.
func (h *hull) sample(count int, first, spacing float64) []float64 {
	const rowsPerTask = 8
	heights := make([]float64, count*count)
	h.team.Run((count+rowsPerTask-1)/rowsPerTask, func(task, _ int) {
		rowStart := h.triangleNear(task * rowsPerTask * len(h.incident) / count)
		for k := task * rowsPerTask; k < min((task+1)*rowsPerTask, count); k++ {
			y := first + spacing*float64(k)
			rowStart = h.locate(rowStart, first, y)
			near := rowStart
			for j := range count {
				x := first + spacing*float64(j)
				near = h.locate(near, x, y)
				heights[k*count+j] = h.heightOf(&h.triangles[near], x, y)
			}
		}
	})
	return heights
}
