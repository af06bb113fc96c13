package laguerre

import (
	"cmp"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// none stands for no site, and for no triangle.
const none = -1

// sites are the cells of a density that have mass, numbered row after row.
type sites struct {
	cells  int
	at     []int32 // the site of each cell, or none
	places []place
	mass   []float64  // adds up to 1
	beside [][4]int32 // the next sites to the left, to the right, below and above; the site itself where there is none

	// Each lattice holds the sites at the multiples of a power of two that no coarser one holds. The coarsest comes first.
	lattices []lattice
}

type place struct{ j, k int32 }

type lattice struct {
	spacing int32
	sites   []int32 // by rising rows, which run to and fro
}

func newSites(d density) *sites {
	s := &sites{cells: d.cells, at: make([]int32, len(d.mass))}
	count := 0
	for i, mass := range d.mass {
		s.at[i] = none
		if d.counts(mass) {
			s.at[i] = int32(count)
			count++
		}
	}
	s.places, s.mass = make([]place, count), make([]float64, count)
	for k := range d.cells {
		for j, site := range s.at[k*d.cells:][:d.cells] {
			if site != none {
				s.places[site], s.mass[site] = place{int32(j), int32(k)}, d.row(k)[j]
			}
		}
	}
	floats.Scale(1/floats.Sum(s.mass), s.mass)
	s.findNeighbours()
	coarsest := int32(1) << bits.Len(uint(d.cells))
	for spacing := coarsest; spacing > 0; spacing /= 2 {
		s.lattices = append(s.lattices, s.lattice(spacing, spacing == coarsest))
	}
	return s
}

func (s *sites) findNeighbours() {
	const left, right, below, above = 0, 1, 2, 3
	s.beside = make([][4]int32, len(s.places))
	lastInColumn := slices.Repeat([]int32{none}, s.cells)
	for i, at := range s.places {
		site := int32(i)
		s.beside[i] = [4]int32{site, site, site, site}
		if i > 0 && s.places[i-1].k == at.k {
			s.beside[i][left], s.beside[i-1][right] = site-1, site
		}
		if other := lastInColumn[at.j]; other != none {
			s.beside[i][below], s.beside[other][above] = other, site
		}
		lastInColumn[at.j] = site
	}
}

func (s *sites) lattice(spacing int32, coarsest bool) lattice {
	l := lattice{spacing: spacing}
	for k := int32(0); k < int32(s.cells); k += spacing {
		first := len(l.sites)
		for j := int32(0); j < int32(s.cells); j += spacing {
			onCoarser := (j|k)&spacing == 0 && !coarsest
			if site := s.find(j, k); site != none && !onCoarser {
				l.sites = append(l.sites, site)
			}
		}
		if k&spacing != 0 {
			slices.Reverse(l.sites[first:])
		}
	}
	return l
}

// firstFrom returns the first site in a row or above it, or the number of sites if there is none.
func (s *sites) firstFrom(row int32) int32 {
	site, _ := slices.BinarySearchFunc(s.places, row, func(at place, row int32) int { return cmp.Compare(at.k, row) })
	return int32(site)
}

// find returns the site of a cell, or none. The cell may lie outside the mesh.
func (s *sites) find(j, k int32) int32 {
	if min(j, k) < 0 || int(max(j, k)) >= s.cells {
		return none
	}
	return s.at[int(k)*s.cells+int(j)]
}
