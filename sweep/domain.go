package sweep

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/document"
)

// box is a domain as a file gives it: the lower and upper end of each coordinate in turn.
type box []float64

// The lengths of a box in 2-D and in 3-D.
const rectangleEnds, cuboidEnds = 4, 6

var unitCube = box{0, 1, 0, 1, 0, 1}

func boxOf(f solver.Formulas) box {
	if f.Z0 < f.Z1 {
		return box{f.X0, f.X1, f.Y0, f.Y1, f.Z0, f.Z1}
	}
	return rectangleOf(f.Domain)
}

func rectangleOf(d solver.Domain) box { return box{d.X0, d.X1, d.Y0, d.Y1} }

// rectangle returns the box's extent in x and y, which is zero for an empty box.
func (b box) rectangle() solver.Domain {
	if b.dimension() < 2 {
		return solver.Domain{}
	}
	return solver.Domain{X0: b[0], X1: b[1], Y0: b[2], Y1: b[3]}
}

func (b box) json() string { return strings.ReplaceAll(fmt.Sprint(b), " ", ",") }

// setIn makes the box the domain of f.
func (b box) setIn(f *solver.Formulas) {
	f.Domain = b.rectangle()
	if b.dimension() == 3 {
		f.Z0, f.Z1 = b[4], b[5]
	}
}

func (b box) dimension() int { return len(b) / 2 }

// contains reports whether a point lies in the box or on its boundary.
func (b box) contains(at []float64) bool {
	if len(at) != b.dimension() {
		return false
	}
	for i, x := range at {
		if x < b[2*i] || x > b[2*i+1] {
			return false
		}
	}
	return true
}

// box reads the key domain.
func (r *reader) box(what string, n *yaml.Node) (b box) {
	if !isListOf(n, rectangleEnds) && !isListOf(n, cuboidEnds) {
		r.fail(n, "%s must be a list of four numbers, [x0, x1, y0, y1], or in 3-D of six, [x0, x1, y0, y1, z0, z1]", what)
		return nil
	}
	before := r.Count
	for _, item := range n.Content {
		b = append(b, r.coordinate(what, document.ResolveAlias(item), "problem for each domain"))
	}
	switch {
	case r.Count > before:
	case b.dimension() == 3 && (b[0] >= b[1] || b[2] >= b[3] || b[4] >= b[5]):
		r.fail(n, "%s is [x0, x1, y0, y1, z0, z1], and needs x0 < x1, y0 < y1 and z0 < z1", what)
	case b[0] >= b[1] || b[2] >= b[3]:
		r.fail(n, "%s is [x0, x1, y0, y1], and needs x0 < x1 and y0 < y1", what)
	}
	return b
}

func isListOf(n *yaml.Node, length int) bool {
	return n.Kind == yaml.SequenceNode && len(n.Content) == length
}

func (p *point) box() box {
	if p.user == nil {
		return unitCube[:2*p.dim()]
	}
	return p.user.box
}

// side returns the longest side of the domain's box. Here and below, a nil receiver stands for a built-in problem.
func (user *userProblem) side() (longest float64) {
	if user == nil {
		return 1
	}
	for i := range user.box.dimension() {
		longest = max(longest, user.box[2*i+1]-user.box[2*i])
	}
	return longest
}

// dim returns the dimension of the domain, which for a built-in problem is only the default.
func (user *userProblem) dim() int {
	if user == nil {
		return 2
	}
	return user.box.dimension()
}

func (user *userProblem) isTransport() bool { return user != nil && user.transport }

func (user *userProblem) curved() bool { return user != nil && user.family.Formulas().Inside != "" }
