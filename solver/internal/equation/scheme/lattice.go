package scheme

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/mesh"
)

// A superbase is three vectors with v = p + q, up to signs, as indices. Each follows the one that
// gave it p and q.
type superbase struct{ p, q, v uint8 }

type lattice struct {
	vectors    []mesh.Vector
	superbases []superbase
}

// narrowest is the number of superbases whose p and q are the axes. They come first.
const narrowest = 2

// hasSum reports whether the stencil holds the superbase that two vectors begin.
func (l lattice) hasSum(p, q uint8) bool {
	return slices.ContainsFunc(l.superbases, func(b superbase) bool {
		return (b.p == p && b.q == q) || (b.p == q && b.q == p)
	})
}

// difference returns the vector q - p, where q is the v of a superbase that holds p.
func (l lattice) difference(p, q uint8) uint8 {
	b := l.superbases[slices.IndexFunc(l.superbases, func(b superbase) bool { return b.v == q })]
	if b.p == p {
		return b.q
	}
	return b.p
}

// maxVectors bounds those of the widest stencil.
const maxVectors = 128

// MaxWidth is the widest stencil.
const MaxWidth = 9

// newLattice descends the Stern-Brocot tree, level by level, while no entry exceeds the width.
func newLattice(width int) (l lattice) {
	l.vectors = []mesh.Vector{{1, 0}, {0, 1}}
	index := func(e mesh.Vector) uint8 {
		if e[0] < 0 {
			e = mesh.Vector{-e[0], -e[1]}
		}
		if !slices.Contains(l.vectors, e) {
			l.vectors = append(l.vectors, e)
		}
		return uint8(slices.Index(l.vectors, e))
	}
	queue := [][2]mesh.Vector{{{1, 0}, {0, 1}}, {{0, 1}, {-1, 0}}}
	for len(queue) > 0 {
		p, q := queue[0][0], queue[0][1]
		queue = queue[1:]
		v := mesh.Vector{p[0] + q[0], p[1] + q[1]}
		if max(v[0], -v[0], v[1]) <= width {
			l.superbases = append(l.superbases, superbase{index(p), index(q), index(v)})
			queue = append(queue, [2]mesh.Vector{p, v}, [2]mesh.Vector{v, q})
		}
	}
	return l
}
