package mesh

import (
	"errors"
	"fmt"
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

// margin is how far inside a curved domain an unknown must lie along each axis, in cells.
const margin = 1e-6

// ErrEmpty says that a mesh has no unknown.
var ErrEmpty = errors.New("no node of the mesh lies inside the domain")

// DataError says where the data has a value that cannot be used.
type DataError string

func (e DataError) Error() string { return string(e) }

// NotFinite returns the error for a value that is not finite.
func (b Box) NotFinite(what string, value float64, at Point) error {
	return DataError(fmt.Sprintf("%s is %g at %s", what, value, b.Describe(at)))
}

// An Arm leads from an unknown along a lattice vector, or against it. The zero value reaches the
// next node. Any other ends on the boundary.
type Arm struct {
	Theta float64 // the fraction of the vector to the boundary
	Value float64 // of u there

	// An arm along an axis has a share in the integral over the cells that the boundary cuts: n⁴ of
	// its part of the normal n, over the sum for all axes.
	share float64
}

// length returns the fraction of its vector that the arm covers.
func (a Arm) length() float64 {
	if a.Theta == 0 {
		return 1
	}
	return a.Theta
}

// A Cut is an unknown with an arm that ends on the boundary.
type Cut struct {
	J    int
	Arms []Arm // for each of the mesh's vectors, the one along it and the one against it

	pinched bool // see [Mesh.Guard]
}

type row struct {
	runs []run
	cuts []Cut
	ends int // arms that end on the boundary
}

// A run is the unknowns from first to before end, of which the first has the given number.
type run struct{ first, end, number int }

// Cut finds the unknowns and their arms, after Shortley and Weller. The vectors must begin with the
// mesh's own. The functions make evaluators, for each thread, of the boundary values and of a
// condition that is positive inside the domain; that one is nil for the whole box.
func (m *Mesh) Cut(vectors []Vector, boundary, inside func() PointFunc, t *team.Team) error {
	m.Vectors, m.rows = vectors, make([]row, m.Shape().Rows())
	cutters := make([]cutter, t.Size())
	t.Run(len(cutters), func(i, _ int) {
		cutters[i] = cutter{Mesh: m, boundary: boundary(), ends: kernel.Empty, least: 1}
		if inside != nil {
			cutters[i].inside = inside()
		}
	})
	for i := 0; inside != nil && i < len(cutters); i++ {
		m.inside = append(m.inside, cutters[i].inside)
	}
	t.Run(len(m.rows), func(k, thread int) { m.rows[k].runs = cutters[thread].findRuns(k) })
	m.numberUnknowns()
	t.Run(len(m.rows), func(k, thread int) {
		m.rows[k].cuts = cutters[thread].findCuts(k)
		cutters[thread].measureArms(k)
	})
	if err := t.Err(); err != nil {
		return err
	}
	if m.unknowns == 0 {
		return ErrEmpty
	}
	finite := true
	for i := range cutters {
		c := &cutters[i]
		m.arms, m.shortest = m.arms.Union(c.ends), min(m.shortest, c.least)
		finite = finite && !c.notFinite
	}
	if !finite {
		return m.firstNotFinite()
	}
	return nil
}

func (m *Mesh) numberUnknowns() {
	m.unknowns = 0
	for k := range m.rows {
		for i := range m.rows[k].runs {
			r := &m.rows[k].runs[i]
			r.number = m.unknowns
			m.unknowns += r.end - r.first
		}
	}
}

// measureArms counts those of row k, and notes the shortest and the range of their boundary values.
func (c *cutter) measureArms(k int) {
	c.eachArm(k, func(cut *Cut, arm int) {
		a := cut.Arms[arm]
		c.rows[k].ends++
		c.ends = c.ends.Union(kernel.Interval{Lo: a.Value, Hi: a.Value})
		c.least = min(c.least, a.Theta)
		c.notFinite = c.notFinite || !kernel.Finite(a.Value)
	})
}

// firstNotFinite returns the error for the first arm whose boundary value is not finite.
func (m *Mesh) firstNotFinite() (err error) {
	for k := 0; k < len(m.rows) && err == nil; k++ {
		m.eachArm(k, func(c *Cut, arm int) {
			if value := c.Arms[arm].Value; !kernel.Finite(value) && err == nil {
				err = m.NotFinite("the boundary value", value, m.armEnd(k, c, arm))
			}
		})
	}
	return err
}

// eachArm visits the arms of row k that end on the boundary.
func (m *Mesh) eachArm(k int, visit func(c *Cut, arm int)) {
	for i := range m.rows[k].cuts {
		c := &m.rows[k].cuts[i]
		for arm := range c.Arms {
			if c.Arms[arm].Theta > 0 {
				visit(c, arm)
			}
		}
	}
}

// direction returns the vector of an arm.
func (m *Mesh) direction(arm int) Vector {
	e := m.Vectors[arm/2]
	if arm%2 == 1 {
		return Vector{-e[0], -e[1], -e[2]}
	}
	return e
}

// alongAxis reports whether an arm follows an axis, which is then arm/2.
func (m *Mesh) alongAxis(arm int) bool { return arm < 2*m.Dim }

// opposite returns the arm that leads the other way.
func opposite(arm int) int { return arm ^ 1 }

func (m *Mesh) armEnd(row int, c *Cut, arm int) Point {
	return m.advance(m.Point(c.J, row), m.direction(arm), c.Arms[arm].Theta)
}

// advance moves a point by a multiple of a vector, but not out of the box.
func (m *Mesh) advance(p Point, e Vector, theta float64) Point {
	for axis := range m.Dim {
		p[axis] = min(max(p[axis]+theta*float64(e[axis])*m.H[axis], m.Lo[axis]), m.Hi[axis])
	}
	return p
}

// Cuts returns those of a piece.
func (m *Mesh) Cuts(length int, at grid.Piece) []Cut {
	if m.rows == nil {
		return nil
	}
	cuts := m.rows[at.K].cuts
	find := func(j int) int {
		i, _ := slices.BinarySearchFunc(cuts, j, func(c Cut, j int) int { return c.J - j })
		return i
	}
	return cuts[find(at.J):find(at.J+length)]
}

// Segments splits a piece into runs of regular nodes, for which cut is nil, and single cut nodes.
// The offsets count from the piece's first node.
func (m *Mesh) Segments(length int, at grid.Piece, visit func(from, to int, cut *Cut)) {
	cuts, from := m.Cuts(length, at), 0
	for i := range cuts {
		place := cuts[i].J - at.J
		if place > from {
			visit(from, place, nil)
		}
		visit(place, place+1, &cuts[i])
		from = place + 1
	}
	if from < length {
		visit(from, length, nil)
	}
}
