package laguerre

import (
	"math"
	"sync/atomic"

	"github.com/masweep/masweep/solver/internal/linear/sparse"
)

// massUnit is the least mass that is counted. Threads add the edges' parts to the cells as whole
// numbers of it, so the order does not matter, and the masses add up exactly.
const massUnit = 0x1p-61

// A diagram is the hull with the integrals over its Laguerre cells.
type diagram struct {
	hull    *hull
	picture *picture
	masses  []atomic.Int64

	// An edge's weight is the mass that crosses the side between its two cells, for a unit of difference
	// in their heights. Of the two triangles beside the edge, the one with the lower number holds it.
	weights [][3]float64

	excess    []float64 // of each cell's mass over its site's
	misplaced float64   // half the sum of their sizes
	worst     float64   // the largest size, over the mean mass
	energy    float64   // of the dual problem, which the solution minimises
	blocks    []blockSums
}

type blockSums struct{ energy, excess, worst float64 }

func newDiagram(h *hull, g *picture) diagram {
	count := len(h.incident)
	return diagram{
		hull: h, picture: g, masses: make([]atomic.Int64, count), weights: make([][3]float64, len(h.triangles)),
		excess: make([]float64, count), blocks: make([]blockSums, sparse.Blocks(count)),
	}
}

// evaluate sets all from the heights base + t·step.
func (d *diagram) evaluate(base, step []float64, t float64) {
	h := d.hull
	h.build(base, step, t)
	h.byBlocks(func(block, from, to int) {
		end := 2 * to
		if to == len(d.excess) {
			end = len(h.triangles)
		}
		var room [3 * batchTriangles]side
		energy := 0.0
		for first := 2 * from; first < end; first += batchTriangles {
			energy += d.integrate(d.listSides(&room, first, min(first+batchTriangles, end)))
		}
		d.blocks[block] = blockSums{energy: energy}
	})
	h.byBlocks(func(block, from, to int) {
		sums := d.blocks[block]
		for i := from; i < to; i++ {
			excess := massUnit*float64(d.masses[i].Load()) - h.sites.mass[i]
			d.excess[i] = excess
			sums.energy -= h.vertices[i].height * excess
			sums.excess += math.Abs(excess)
			sums.worst = max(sums.worst, math.Abs(excess))
		}
		clear(d.masses[from:to])
		d.blocks[block] = sums
	})
	d.energy, d.misplaced, d.worst = 0, 0, 0
	for _, sums := range d.blocks {
		d.energy += sums.energy
		d.misplaced += sums.excess / 2
		d.worst = max(d.worst, sums.worst*float64(len(d.excess)))
	}
}

// Sides are listed for so many triangles, and then integrated. A loop that only lists can wait for many loads at once.
const batchTriangles = 32

// A side lies between the cells of the two ends of an edge.
type side struct {
	triangle, place int32  // that hold the edge
	start, end      int32  // of the edge
	from, to        vector // the slopes beside it
	edge            vector // from its end to its start
	mass            int64  // in units, that the side adds to the cell of the start
}

// listSides returns those that a range of triangles hold.
func (d *diagram) listSides(room *[3 * batchTriangles]side, first, end int) []side {
	h, count := d.hull, 0
	for index := int32(first); index < int32(end); index++ {
		t := &h.triangles[index]
		if t.vertices[0] == none {
			continue
		}
		for place, next := range &t.across {
			room[count].triangle, room[count].place = index, int32(place)
			count += int(uint32(index-next) >> 31) // 1 if next is higher, which a branch would often mistake
		}
	}
	for i := range room[:count] {
		s := &room[i]
		t := &h.triangles[s.triangle]
		s.start, s.end = t.vertices[following[s.place]], t.vertices[preceding[s.place]]
		s.from, s.to = h.triangles[t.across[s.place]].slope, t.slope
		a, b := &h.vertices[s.start], &h.vertices[s.end]
		s.edge = vector{a.w*a.x - b.w*b.x, a.w*a.y - b.w*b.y}
	}
	return room[:count]
}

// integrate adds to the masses and sets the weights. It returns the sides' part of Σ p·∫y over the cells.
func (d *diagram) integrate(sides []side) (energy float64) {
	h, w := d.hull, &d.picture.w
	for i := range sides {
		s := &sides[i]
		found := d.picture.integrate(s.from, s.to)
		s.mass = int64(found.mass / massUnit)
		dx, dy := s.edge.x, s.edge.y
		energy += w[0]*dx*found.moments.x + w[1]*dy*found.moments.y
		weight := 0.0
		if h.isSite(s.start) && h.isSite(s.end) {
			// The side is at right angles to the edge, so this is its length over the edge's.
			ratio := math.Abs((s.to.x-s.from.x)*dy-(s.to.y-s.from.y)*dx) / (dx*dx + dy*dy)
			weight = found.density * ratio
		}
		d.weights[s.triangle][s.place] = weight
	}
	for i := range sides { // apart, as an atomic sum waits for all that came before it
		s := &sides[i]
		if h.isSite(s.start) {
			d.masses[s.start].Add(s.mass)
		}
		if h.isSite(s.end) {
			d.masses[s.end].Add(-s.mass)
		}
	}
	return energy
}

// weightAt returns that of the edge from a star's site to its present neighbour.
func (d *diagram) weightAt(s *star) float64 {
	if s.left < s.right {
		return d.weights[s.left][preceding[s.leftPlace]]
	}
	return d.weights[s.right][following[s.rightPlace]]
}

// cell integrates over a site's cell anew, for its moments.
func (d *diagram) cell(site int) (all edgeIntegral) {
	for s := d.hull.star(site); s.next(); {
		found := d.picture.integrate(d.hull.triangles[s.right].slope, d.hull.triangles[s.left].slope)
		all.mass += found.mass
		all.moments.x += found.moments.x
		all.moments.y += found.moments.y
	}
	return all
}

// A star goes round the edges at a site.
type star struct {
	triangles   []triangle
	site, first int32

	left, right           int32 // the triangles beside the present edge
	leftPlace, rightPlace int   // of the site in them
}

func (h *hull) star(site int) star {
	s := star{triangles: h.triangles, site: int32(site), first: h.incident[site], left: none, right: h.incident[site]}
	if s.first != none {
		s.rightPlace = placeIn(&h.triangles[s.first], s.site)
	}
	return s
}

// next moves to the first edge or to the next, and reports whether there was one.
func (s *star) next() bool {
	if s.first == none || s.right == s.first && s.left != none {
		return false
	}
	s.left, s.leftPlace = s.right, s.rightPlace
	s.right = s.triangles[s.left].across[preceding[s.leftPlace]]
	s.rightPlace = placeIn(&s.triangles[s.right], s.site)
	return true
}

// neighbour returns the other end of the present edge.
func (s *star) neighbour() int32 { return s.triangles[s.left].vertices[following[s.leftPlace]] }
