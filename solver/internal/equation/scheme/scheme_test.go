package scheme

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

// A function is data of a test.
type function func(mesh.Point) float64

func (f function) evaluator() mesh.PointFunc {
	return func(dst []float64, at mesh.Rows) {
		for i := range dst {
			dst[i] = f(at.At(i))
		}
	}
}

func constant(c float64) function { return func(mesh.Point) float64 { return c } }

func radiusSquared(p mesh.Point) float64 { return p[0]*p[0] + p[1]*p[1] + p[2]*p[2] }
func bowl(p mesh.Point) float64          { return math.Exp(radiusSquared(p) / 2) }
func inBall(p mesh.Point) float64        { return 1 - radiusSquared(p) }
func inTriangle(p mesh.Point) float64    { return min(1.7*p[0]-p[1], 1-p[0]-0.6*p[1], p[1]) }

type domain struct {
	name   string
	box    mesh.Box
	inside function // nil for the whole box
}

var (
	planeDomains = []domain{
		{"disk", mesh.Box{Dim: 2, Lo: mesh.Point{-1, -1}, Hi: mesh.Point{1, 1}}, inBall},
		{"triangle", mesh.Box{Dim: 2, Hi: mesh.Point{1, 1}}, inTriangle},
		{"rectangle", mesh.Box{Dim: 2, Hi: mesh.Point{1, 0.6}}, nil},
		{"strip", mesh.Box{Dim: 2, Hi: mesh.Point{1, 0.3}}, nil},
	}
	solidDomains = []domain{
		{"ball", mesh.Box{Dim: 3, Lo: mesh.Point{-1, -1, -1}, Hi: mesh.Point{1, 1, 1}}, inBall},
		{"brick", mesh.Box{Dim: 3, Hi: mesh.Point{1, 0.8, 0.7}}, nil},
	}
)

// A system is a scheme with its field and its f.
type system struct {
	*mesh.Field
	scheme   Scheme
	form     kernel.Form
	f        function
	unknowns []int // their indices in a grid
}

func newSystem(t *testing.T, kind Kind, form kernel.Form, d domain, n int, u, f function) *system {
	t.Helper()
	m, threads, arena := mesh.New(d.box, n), team.New(t.Context(), 1), new(grid.Arena)
	t.Cleanup(arena.Release)
	vectors := kind.Vectors
	if vectors == nil {
		vectors = m.Vectors
	}
	var inside func() mesh.PointFunc
	if d.inside != nil {
		inside = d.inside.evaluator
	}
	if err := m.Cut(vectors, u.evaluator, inside, threads); err != nil {
		t.Fatal(err)
	}
	s := &system{Field: mesh.NewField(m, grid.New(m.Shape()), threads, arena), form: form, f: f}
	for k := range s.U.Rows() {
		for j := range s.U.Row(k) {
			s.U.Row(k)[j] = u(m.Point(j, k))
			if m.Number(j, k) >= 0 {
				s.unknowns = append(s.unknowns, s.Index(j, k))
			}
		}
	}
	s.scheme = kind.New(s.Field)
	return s
}

func (s *system) roughen(random *rand.Rand, size float64) {
	for _, i := range s.unknowns {
		s.U.Data[i] += size * random.NormFloat64()
	}
}

// eachPiece visits the pieces with their values of f.
func (s *system) eachPiece(visit func(f []float64, at grid.Piece)) {
	s.Run(s.ByPieces(func(length int, at grid.Piece) {
		f := make([]float64, length)
		for i := range f {
			f[i] = s.f(s.Point(at.J+i, at.K))
		}
		visit(f, at)
	}))
}

// residual is indexed as the field is.
func (s *system) residual() []float64 {
	all := grid.New(s.Shape())
	s.eachPiece(func(f []float64, at grid.Piece) {
		s.scheme.Residual(all.At(at, len(f)), f, s.form, at, new(kernel.Extrema))
	})
	return all.Data
}

// checkJacobian compares it with centred differences of the residual, along a random change of u and f.
func (s *system) checkJacobian(t *testing.T, what string, random *rand.Rand) {
	t.Helper()
	const delta = 1e-8
	s.roughen(random, 0.003)
	v, want := grid.New(s.Shape()).Data, grid.New(s.Shape()).Data
	for _, i := range s.unknowns {
		v[i] = random.NormFloat64()
	}
	changeOfF := 100 * random.NormFloat64() // as large as the differences of v
	s.eachPiece(func(f []float64, at grid.Piece) {
		rows := make([]mesh.Row, len(f))
		s.scheme.Jacobian(rows, f, s.form, at)
		for i := range rows {
			node := s.Index(at.J+i, at.K)
			want[node] = rows[i].ByF * changeOfF
			for _, e := range s.Entries(nil, &rows[i], at.J+i, at.K) {
				want[node] -= e.Weight * v[s.Index(e.J, e.K)]
			}
		}
	})
	move := func(by float64) []float64 {
		f := s.f
		s.f = func(p mesh.Point) float64 { return f(p) + by*changeOfF }
		for _, i := range s.unknowns {
			s.U.Data[i] += by * v[i]
		}
		return s.residual()
	}
	ahead := move(delta)
	behind := move(-2 * delta)
	for _, i := range s.unknowns {
		got := (ahead[i] - behind[i]) / (2 * delta)
		if !(math.Abs(got-want[i]) <= 1e-5*(100+math.Abs(got))) {
			t.Fatalf("%s: the derivative at node %d is %g by differences, and %g by the matrix", what, i, got, want[i])
		}
	}
}

func TestJacobiansMatchDifferencesOfTheResidual(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 2))
	for _, d := range append(solidDomains, planeDomains...) {
		for _, form := range []kernel.Form{kernel.Determinant(), kernel.SquareRoot()} {
			newSystem(t, Centred, form, d, 6, bowl, bowl).checkJacobian(t, fmt.Sprint(d.name, form), random)
		}
	}
	for _, d := range planeDomains {
		for width := 1; width <= 3; width++ {
			s := newSystem(t, Monotone(width), kernel.SquareRoot(), d, 17, bowl, bowl)
			s.checkJacobian(t, fmt.Sprint(d.name, ", width ", width), random)
		}
	}
}

func TestConvexQuadraticsSolveEveryScheme(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 3))
	for _, d := range append(solidDomains, planeDomains...) {
		// The mixed entry is small enough for the narrowest stencil, even on long cells.
		xx, yy, xy := 1+random.Float64(), 1+random.Float64(), 0.5*(random.Float64()-0.5)
		u := func(p mesh.Point) float64 { return (xx*p[0]*p[0]+yy*p[1]*p[1]+p[2]*p[2])/2 + xy*p[0]*p[1] }
		f := constant(xx*yy - xy*xy)
		systems := []*system{newSystem(t, Centred, kernel.Determinant(), d, 9, u, f), newSystem(t, Centred, kernel.SquareRoot(), d, 9, u, f)}
		if d.box.Dim == 2 {
			for _, width := range []int{1, 2, MaxWidth} {
				systems = append(systems, newSystem(t, Monotone(width), kernel.SquareRoot(), d, 21, u, f))
			}
		}
		for which, s := range systems {
			for i, r := range s.residual() {
				if !(math.Abs(r) < 1e-10/s.ShortestArm()) {
					t.Fatalf("%s, system %d: the residual at node %d is %g", d.name, which, i, r)
				}
			}
		}
	}
}

// randomMonotone returns a monotone system whose iterate is rough by the returned amount.
func randomMonotone(t *testing.T, random *rand.Rand) (s *system, roughness float64) {
	t.Helper()
	d, n, width := planeDomains[random.IntN(len(planeDomains))], 7+random.IntN(6), 1+random.IntN(4)
	factor := float64(random.IntN(3))
	s = newSystem(t, Monotone(width), kernel.SquareRoot(), d, n, bowl, func(p mesh.Point) float64 { return factor * p[0] * p[0] })
	roughness = math.Pow(10, -4*random.Float64())
	s.roughen(random, roughness)
	return s, roughness
}

// Raising one node may only lower the residual there, and only raise it elsewhere.
func TestMonotoneSchemeIsMonotone(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 1))
	for trial := range 60 {
		s, roughness := randomMonotone(t, random)
		for range 20 {
			before, raised := s.residual(), s.unknowns[random.IntN(len(s.unknowns))]
			s.U.Data[raised] += roughness * random.Float64()
			for i, after := range s.residual() {
				wrongWay := before[i] - after
				if i == raised {
					wrongWay = -wrongWay
				}
				if !(wrongWay <= 1e-9*(1+math.Abs(after))) {
					t.Fatalf("trial %d: raising node %d changes the residual at %d by %g", trial, raised, i, after-before[i])
				}
			}
		}
	}
}

func TestMonotoneRowsFollowTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 4))
	for trial := range 60 {
		s, _ := randomMonotone(t, random)
		byRows := s.residual()
		s.eachPiece(func(f []float64, at grid.Piece) {
			byDefinition := make([]float64, len(f))
			s.scheme.(*monotone).residual(byDefinition, f, at, new(kernel.Extrema))
			for i, want := range byDefinition {
				if got := byRows[s.Index(at.J+i, at.K)]; !(math.Abs(got-want) <= 1e-9*(1+math.Abs(want))) {
					t.Fatalf("trial %d: the residual at (%d, %d) is %g, want %g", trial, at.J+i, at.K, got, want)
				}
			}
		})
	}
}

func TestLatticeHoldsEachPrimitiveDirectionOnce(t *testing.T) {
	// Up to sign, there are 4·Σφ(k) of them with no entry above the width.
	for width, want := range map[int]int{1: 4, 2: 8, 3: 16, 4: 24, MaxWidth: 112} {
		l := newLattice(width)
		if len(l.vectors) != want || want > maxVectors {
			t.Errorf("width %d has %d vectors, want %d", width, len(l.vectors), want)
		}
		for _, b := range l.superbases {
			p, q := l.vectors[b.p], l.vectors[b.q]
			if area := p[0]*q[1] - p[1]*q[0]; area*area != 1 {
				t.Errorf("width %d: %v and %v are no basis", width, p, q)
			}
		}
	}
}
