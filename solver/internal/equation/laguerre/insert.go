package laguerre

import (
	"cmp"
	"math"
	"slices"
)

// Sites are inserted one at a time, after Bowyer and Watson, and coarse lattices first, so that each changes few triangles.
//
// Threads work on strips of rows. A strip owns the triangles whose sites all lie in it, and it leaves
// a site pending if that would change any other. So no two threads touch one triangle, and the result
// depends on the strips alone. Strips that are shifted by half take what is left, and one thread the rest.
const (
	stripRows    = 16  // of a lattice
	fewestShared = 512 // sites of a lattice; one thread takes a smaller one

	// A site is hidden unless it lies below the hull by this share of its height.
	leastDepth = 1e-14
)

func (h *hull) insertLattice(l lattice) {
	if len(l.sites) >= fewestShared {
		height := stripRows * l.spacing
		for _, shift := range [2]int32{0, height / 2} {
			strips := (int32(h.sites.cells) + shift + height - 1) / height
			h.team.Run(int(strips), func(strip, thread int) {
				first := int32(strip)*height - shift
				h.inserters[thread].insertRows(h, l, first, first+height, none)
			})
		}
	}
	if h.team.Err() == nil {
		h.inserters[0].insertRows(h, l, 0, int32(h.sites.cells), h.triangleNear(0))
	}
}

// An inserter is one thread's state.
type inserter struct {
	*hull
	first, end int32 // the sites of its strip
	last       int32 // a triangle that the strip owns, or none

	cavity []int32 // the triangles that the site replaces
	rim    []rimEdge
	_      [64]byte // keeps threads off each other's cache lines
}

// A rimEdge runs anticlockwise round the cavity.
type rimEdge struct{ from, to, beyond int32 }

// insertRows inserts those pending sites of a lattice that lie from row first to before row end, as far as it can.
func (in *inserter) insertRows(h *hull, l lattice, first, end, start int32) {
	in.hull, in.last = h, start
	in.first, in.end = h.sites.firstFrom(first), h.sites.firstFrom(end)
	index := func(row int32) int {
		i, _ := slices.BinarySearchFunc(l.sites, row, func(site, row int32) int { return cmp.Compare(h.sites.places[site].k, row) })
		return i
	}
	for _, site := range l.sites[index(first):index(end)] {
		if h.pending[site] {
			in.startAtCoarser(site, l.spacing)
			h.pending[site] = !in.insert(site)
		}
	}
}

// startAtCoarser has the next walk start at the site's neighbour on the coarser lattice, if it can.
func (in *inserter) startAtCoarser(site, spacing int32) {
	at := in.sites.places[site]
	neighbour := in.sites.find(at.j&^spacing, at.k&^spacing)
	if neighbour == none {
		return
	}
	if t := in.incident[neighbour]; t != none && in.owns(t) {
		in.last = t
	}
}

func (in *inserter) owns(t int32) bool {
	for _, index := range &in.triangles[t].vertices {
		if index < in.first || index >= in.end && in.isSite(index) {
			return false
		}
	}
	return true
}

// insert reports whether it has dealt with the site, by making it a vertex or by finding it hidden.
func (in *inserter) insert(site int32) bool {
	p := &in.vertices[site]
	if !in.walkTo(p) {
		return false
	}
	level := p.height + leastDepth*(1+math.Abs(p.height))
	if !(in.heightOf(&in.triangles[in.last], p.x, p.y) > level) {
		return true
	}
	if !in.findCavity(p, level) {
		for _, t := range in.cavity {
			in.triangles[t].inCavity = false
		}
		return false
	}
	in.findRim()
	in.fill(site)
	return true
}

// walkTo moves last to the triangle that holds a site, unless the way leaves the strip.
func (in *inserter) walkTo(p *vertex) bool {
	for steps := uint32(0); in.last != none; steps++ {
		next := in.towards(&in.triangles[in.last], p.x, p.y, steps)
		if next == none {
			return true
		}
		if !in.owns(next) {
			return false
		}
		in.last = next
	}
	return false
}

// findCavity gathers the triangles whose planes pass above the site, and reports whether the strip
// owns them all. It adds any that keep the site from seeing the whole rim, whatever rounding says.
func (in *inserter) findCavity(p *vertex, level float64) bool {
	in.cavity = append(in.cavity[:0], in.last)
	in.triangles[in.last].inCavity = true
	for i := 0; i < len(in.cavity); i++ {
		t := &in.triangles[in.cavity[i]]
		for edge, next := range &t.across {
			if next == none || in.triangles[next].inCavity {
				continue
			}
			above := in.heightOf(&in.triangles[next], p.x, p.y) > level
			if !above && in.side(t.vertices[following[edge]], t.vertices[preceding[edge]], p.x, p.y) > 0 {
				continue
			}
			if !in.owns(next) {
				return false
			}
			in.triangles[next].inCavity = true
			in.cavity = append(in.cavity, next)
		}
	}
	return true
}

func (in *inserter) findRim() {
	in.rim = in.rim[:0]
	for _, index := range in.cavity {
		t := &in.triangles[index]
		for edge, next := range &t.across {
			if next == none || !in.triangles[next].inCavity {
				in.rim = append(in.rim, rimEdge{t.vertices[following[edge]], t.vertices[preceding[edge]], next})
			}
		}
	}
}

// fill joins the site to the rim. The new triangles take the places of the cavity's, and the site's own two.
func (in *inserter) fill(site int32) {
	if len(in.rim) < len(in.cavity)+2 {
		in.hideInner()
	}
	in.cavity = append(in.cavity, 2*site, 2*site+1)
	slots := in.cavity
	var atDirection [directions]int32
	starting := func(v int32) *int32 { // the new triangle whose rim edge starts at a vertex
		if in.isSite(v) {
			return &in.incident[v]
		}
		return &atDirection[int(v)-len(in.incident)]
	}
	for i, edge := range in.rim {
		t := &in.triangles[slots[i]]
		t.vertices[0], t.vertices[1], t.vertices[2] = site, edge.from, edge.to
		t.across[0], t.inCavity = edge.beyond, false
		t.slope = slopeOf(&in.vertices[site], &in.vertices[edge.from], &in.vertices[edge.to])
		*starting(edge.from) = slots[i]
		if edge.beyond != none {
			beyond := &in.triangles[edge.beyond]
			beyond.across[following[placeIn(beyond, edge.from)]] = slots[i]
		}
	}
	for i, edge := range in.rim {
		next := *starting(edge.to)
		in.triangles[slots[i]].across[1] = next
		in.triangles[next].across[2] = slots[i]
	}
	in.incident[site], in.last = slots[0], slots[0]
}

// hideInner takes the cavity's triangles out of use, and its sites out of the hull. Those on the rim then return.
func (in *inserter) hideInner() {
	for _, index := range in.cavity {
		t := &in.triangles[index]
		for _, v := range t.vertices {
			if in.isSite(v) {
				in.incident[v] = none
			}
		}
		t.vertices[0], t.inCavity = none, false
	}
}

// placeIn returns that of a vertex in one of its triangles.
func placeIn(t *triangle, v int32) int {
	place := 0 // it cannot be predicted, and these compile to no branch
	if t.vertices[1] == v {
		place = 1
	}
	if t.vertices[2] == v {
		place = 2
	}
	return place
}
