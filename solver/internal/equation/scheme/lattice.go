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
	for pairs := [][2]mesh.Vector{{{1, 0}, {0, 1}}, {{0, 1}, {-1, 0}}}; len(pairs) > 0; pairs = pairs[1:] {
		p, q := pairs[0][0], pairs[0][1]
		if v := (mesh.Vector{p[0] + q[0], p[1] + q[1]}); max(v[0], -v[0], v[1]) <= width {
			l.superbases = append(l.superbases, superbase{index(p), index(q), index(v)})
			pairs = append(pairs, [2]mesh.Vector{p, v}, [2]mesh.Vector{v, q})
		}
	}
	return l
}
