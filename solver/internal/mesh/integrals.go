package mesh

import (
	"math"
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// Norms are those of a field's values at the unknowns. H1 and H2 are the L2 norms of its gradient
// and of its Hessian, by centred differences.
type Norms struct{ Max, L2, H1, H2 float64 }

// UnknownNorms are all NaN.
var UnknownNorms = Norms{math.NaN(), math.NaN(), math.NaN(), math.NaN()}

// normSums are the sums of squares of one band.
type normSums struct {
	l2, h1, diagonal, mixed kernel.Squares
	values                  kernel.Interval
}

// Norms makes one pass.
func (f *Field) Norms() Norms {
	bands := grid.Table[normSums](f.Arena, f.Bands())
	for i := range bands {
		bands[i].values = kernel.Empty
	}
	f.Run(f.ByPieces(func(length int, at grid.Piece) {
		b, values := &bands[at.Band], f.U.At(at, length)
		b.values.Include(values)
		kernel.Dot(values, values, &b.l2)
		if !f.Curved() {
			f.addRegular(b, f.Index(at.J, at.K), length)
			return
		}
		f.Segments(length, at, func(from, to int, cut *Cut) {
			if cut == nil {
				f.addRegular(b, f.Index(at.J+from, at.K), to-from)
			} else {
				f.addCut(b, cut, at.K)
			}
		})
	}))
	var n Norms
	for i := range bands {
		b := &bands[i]
		n.Max = max(n.Max, b.values.Magnitude())
		n.L2 += b.l2.Sum()
		n.H1 += b.h1.Sum()
		n.H2 += b.diagonal.Sum()
		n.H2 += 2 * b.mixed.Sum()
	}
	return Norms{n.Max, math.Sqrt(f.Cell() * n.L2), math.Sqrt(f.Cell() * n.H1), math.Sqrt(f.Cell() * n.H2)}
}

// addRegular adds the squared differences of a run of nodes, from an index of the grid on.
func (f *Field) addRegular(sums *normSums, index, length int) {
	shifted := func(offset int) []float64 { return f.U.Data[index+offset:][:length] }
	var steps [3]int
	for axis := range f.Dim {
		step, h := f.Offset(unit(axis, 1)), f.H[axis]
		steps[axis] = step
		kernel.AxisSquares(shifted(-step), shifted(0), shifted(step), 1/(2*h), 1/(h*h), &sums.h1, &sums.diagonal)
		for other, across := range steps[:axis] {
			weight := 1 / (4 * f.H[other] * h)
			kernel.CrossSquares(shifted(step+across), shifted(step-across), shifted(across-step), shifted(-across-step), weight, &sums.mixed)
		}
	}
}

// addCut does the same for a cut node.
func (f *Field) addCut(sums *normSums, cut *Cut, row int) {
	square := func(x float64) float64 { return float64(x * x) }
	for axis := range f.Dim {
		_, first := f.Differences(cut, row, axis)
		sums.h1[0] += square(first / (2 * f.H[axis]))
		sums.diagonal[0] += square(f.CutHessian(cut, row, axis, axis))
		for other := range axis {
			sums.mixed[0] += square(f.CutHessian(cut, row, other, axis))
		}
	}
}

// Sum adds up what each piece gives, in an order that does not depend on the threads.
func (f *Field) Sum(part func(length int, at grid.Piece) float64) (total float64) {
	bands := make([]float64, f.Bands())
	f.Run(f.ByPieces(func(length int, at grid.Piece) { bands[at.Band] += part(length, at) }))
	for _, b := range bands {
		total += b
	}
	return total
}

// Dot returns the sum of the products, over the length of a.
func Dot(a, b []float64) float64 {
	var sum kernel.Squares
	kernel.Dot(a, b, &sum)
	return sum.Sum()
}

// Trapezoid returns the weight of the i-th node in the mean along a side with n interior nodes.
func Trapezoid(n, i int) float64 {
	if i == 0 || i == n+1 {
		return 0.5 / float64(n+1)
	}
	return 1 / float64(n+1)
}

// Mean returns that of the iterate: on a box by the trapezoid rule, and otherwise by [Field.Integrate].
func (f *Field) Mean() float64 {
	ones := slices.Repeat([]float64{1}, LongestPiece(f.N))
	if f.Curved() {
		integral := f.Integrate(func(dst []float64, at grid.Piece) { copy(dst, f.U.At(at, len(dst))) })
		volume := f.Integrate(func(dst []float64, _ grid.Piece) { copy(dst, ones) })
		return integral / volume
	}
	return f.Cell() / f.Volume() * f.Sum(func(length int, at grid.Piece) float64 {
		total := Dot(f.U.At(at, length), ones)
		f.Border(length, at, func(length int, at grid.Piece, weight float64) {
			total += weight * Dot(f.U.At(at, length), ones)
		})
		return total
	})
}

// Integrate returns the integral over the domain of what integrand gives at the unknowns.
func (f *Field) Integrate(integrand grid.Visitor) float64 {
	weights, scratch := openWeights(f.N), make([][]float64, f.Team.Size())
	return f.Cell() * f.Sum(func(length int, at grid.Piece) float64 {
		if scratch[at.Thread] == nil {
			scratch[at.Thread] = grid.Aligned(LongestPiece(f.N))
		}
		row := scratch[at.Thread][:length]
		integrand(row, at)
		if f.Curved() {
			return f.sumCurved(row, at, integrand)
		}
		place := f.Place(at.J, at.K)
		if f.Dim == 3 {
			return weights[place[1]] * weights[place[2]] * Dot(row, weights[at.J:])
		}
		return weights[place[1]] * Dot(row, weights[at.J:])
	})
}

// sumCurved adds up a piece's values, and for each of its arms along an axis what the trapezoid
// rule adds up to the boundary, where the integrand is extrapolated. Lines along an axis are poor
// where they graze the boundary, so the arms' shares leave each part of it to the axis most across it.
func (f *Field) sumCurved(values []float64, at grid.Piece, integrand grid.Visitor) (total float64) {
	for _, v := range values {
		total += v
	}
	cuts := f.Cuts(len(values), at)
	if len(cuts) == 0 {
		return total
	}
	scratch := make([]float64, 1)
	for _, c := range cuts {
		node := at
		node.J = c.J
		for i, arm := range c.Arms[:2*f.Dim] {
			if arm.Theta == 0 {
				continue
			}
			g := f.backwardDifferences(values[c.J-at.J], node, f.direction(opposite(i)), integrand, scratch)
			t := arm.Theta
			total += arm.share * ((t-0.5)*g[0] + t*t/2*g[1] + (t*t*t/6+t*t/4+t/12)*g[2])
		}
	}
	return total
}

// backwardDifferences returns an integrand's value at a node, and its first and second difference
// with the nodes behind it. A difference is zero if it needs a node that is no unknown.
func (f *Field) backwardDifferences(value float64, node grid.Piece, back Vector, integrand grid.Visitor, scratch []float64) [3]float64 {
	g := [3]float64{value}
	for order := 1; order < len(g); order++ {
		node.J += back[0]
		node.K += f.rowOf(back)
		if f.Number(node.J, node.K) < 0 {
			break
		}
		scratch[0] = 0
		integrand(scratch, node)
		if order == 1 {
			g[1] = value - scratch[0]
		} else {
			g[2] = (scratch[0] - value) + 2*g[1]
		}
	}
	return g
}

// openWeights returns, by node, a rule of fourth order that needs no value on the boundary, where
// centred differences give none. It is the trapezoid rule with Euler and Maclaurin's first
// correction, for which the value and slope at each end are extrapolated from five nodes.
func openWeights(n int) []float64 {
	weights := make([]float64, n+2)
	for i := 1; i <= n; i++ {
		weights[i] = 1
	}
	const extrapolationNodes = 5
	const boundary = -1 // its place, where the first interior node is 0
	count := min(n, extrapolationNodes)
	values := lagrange(count, boundary, 0, 0.5)
	slopes := lagrange(count, boundary, 1, 1.0/12)
	for i, value := range values {
		weights[1+i] += value + slopes[i]
		weights[n-i] += value + slopes[i]
	}
	return weights
}
