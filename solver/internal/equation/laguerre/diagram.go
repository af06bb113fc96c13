package laguerre

import "math"

// A diagram is the hull with the integrals over its Laguerre cells.
type diagram struct {
	hull    *hull
	picture *picture
	edges   [][3]edge // by triangle; of the two beside an edge, the one with the lower number holds it

	excess    []float64 // of each cell's mass over its site's
	misplaced float64   // half the sum of their sizes
	worst     float64   // the largest size, over the mean mass
	energy    float64   // of the dual problem, which the solution minimises
	blocks    []blockSums
}

// An edge of the hull joins two sites, and stands for the side that their cells share.
type edge struct {
	mass   float64 // that it adds to the cell at its start, and takes from the other
	weight float64 // the mass that crosses the side for a unit of difference in height
}

type blockSums struct{ energy, excess, worst float64 }

// evaluate sets all from the heights base + t·step.
func (d *diagram) evaluate(base, step []float64, t float64) {
	h := d.hull
	h.build(base, step, t)
	h.byBlocks(func(block, from, to int) {
		end := 2 * to
		if to == len(d.excess) {
			end = len(h.triangles)
		}
		energy := 0.0
		for index := 2 * from; index < end; index++ {
			energy += d.integrateEdges(int32(index))
		}
		d.blocks[block] = blockSums{energy: energy}
	})
	h.byBlocks(func(block, from, to int) {
		sums := d.blocks[block]
		for i := from; i < to; i++ {
			excess := -h.sites.mass[i]
			for s := h.star(i); s.next(); {
				excess += d.edgeAt(&s).mass
			}
			d.excess[i] = excess
			sums.energy -= h.vertices[i].height * excess
			sums.excess += math.Abs(excess)
			sums.worst = max(sums.worst, math.Abs(excess))
		}
		d.blocks[block] = sums
	})
	d.energy, d.misplaced, d.worst = 0, 0, 0
	for _, sums := range d.blocks {
		d.energy += sums.energy
		d.misplaced += sums.excess / 2
		d.worst = max(d.worst, sums.worst*float64(len(d.excess)))
	}
}

// integrateEdges sets the edges that a triangle holds, and returns their part of Σ p·∫y over the cells.
func (d *diagram) integrateEdges(index int32) (energy float64) {
	h, w := d.hull, d.picture.w
	t := &h.triangles[index]
	if t.vertices[0] == none {
		return 0
	}
	for place, next := range &t.across {
		if next < index {
			continue
		}
		from := h.triangles[next].slope
		found := d.picture.integrate(from, t.slope)
		a, b := &h.vertices[t.vertices[following[place]]], &h.vertices[t.vertices[preceding[place]]]
		dx, dy := a.w*a.x-b.w*b.x, a.w*a.y-b.w*b.y
		energy += w[0]*dx*found.moments[0] + w[1]*dy*found.moments[1]
		e := edge{mass: found.mass}
		if a.w != 0 && b.w != 0 {
			// The side is at right angles to the edge, so this is its length over the edge's.
			ratio := math.Abs((t.slope[0]-from[0])*dy-(t.slope[1]-from[1])*dx) / (dx*dx + dy*dy)
			e.weight = found.density * ratio
		}
		d.edges[index][place] = e
	}
	return energy
}

// edgeAt returns the edge from a star's site to its present neighbour.
func (d *diagram) edgeAt(s *star) edge {
	if s.left < s.right {
		return d.edges[s.left][preceding[s.leftPlace]]
	}
	e := d.edges[s.right][following[s.rightPlace]]
	return edge{mass: -e.mass, weight: e.weight}
}

// cell integrates over a site's cell anew, for its moments.
func (d *diagram) cell(site int) (all edgeIntegral) {
	for s := d.hull.star(site); s.next(); {
		side := d.picture.integrate(d.hull.triangles[s.right].slope, d.hull.triangles[s.left].slope)
		all.mass += side.mass
		all.moments[0] += side.moments[0]
		all.moments[1] += side.moments[1]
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
