package laguerre

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

// leastMass is the share of the mean below which a cell has no site, and is no part of the support.
const leastMass = 1e-4

// A density holds the masses of the cells of a square mesh on a rectangle. They add up to 1.
type density struct {
	box   mesh.Box
	cells int       // a side
	mass  []float64 // row after row
}

func (d density) row(k int) []float64 { return d.mass[k*d.cells:][:d.cells] }

// counts reports whether a cell of this mass is part of the support.
func (d density) counts(mass float64) bool { return mass*float64(len(d.mass)) > leastMass }

// roughness takes the cells for the nodes of a mesh, whose boundary is the outermost of them.
func (d density) roughness() float64 {
	m := mesh.New(d.box, d.cells-2)
	return m.Roughness(&grid.Grid{Shape: m.Shape(), Stride: d.cells, Data: d.mass})
}

// halved sums the cells 2 × 2. An odd mesh first gains an empty row and column.
func (d density) halved() density {
	half := density{box: d.box, cells: (d.cells + 1) / 2}
	half.mass = make([]float64, half.cells*half.cells)
	for k := range d.cells {
		sums := half.row(k / 2)
		for j, mass := range d.row(k) {
			sums[j/2] += mass
		}
	}
	return half
}

// moments returns the mean and the variance along each axis, as if the rectangle were the unit square.
func (d density) moments() (mean, variance [2]float64) {
	marginals := [2][]float64{make([]float64, d.cells), make([]float64, d.cells)}
	for k := range d.cells {
		floats.Add(marginals[0], d.row(k))
		marginals[1][k] = floats.Sum(d.row(k))
	}
	n := float64(d.cells)
	for axis, masses := range marginals {
		for i, mass := range masses {
			mean[axis] += mass * centre(i, d.cells)
		}
		variance[axis] = 1 / (12 * n * n) // within a cell
		for i, mass := range masses {
			off := centre(i, d.cells) - mean[axis]
			variance[axis] += mass * off * off
		}
	}
	return mean, variance
}

// centre returns that of the i-th of the cells that divide [0, 1].
func centre(i, cells int) float64 { return (float64(i) + 0.5) / float64(cells) }

// A pair is the two densities in their roles.
type pair struct {
	sites, other  density
	sitesInTarget bool

	w     [2]float64
	scale float64 // of the products of the rectangles' sides, over w
}

func newPair(p problem.Problem, cells, samples int, t *team.Team) (pair, error) {
	h := mesh.New(p.Box, cells-1).Width()
	function := func(part problem.Part) evaluatorMaker { return func() mesh.PointFunc { return p.Points(part, h) } }
	source, sourceErr := average("source", p.Box, p.SourceImage, function(problem.SourceValue), cells, samples, t)
	target, targetErr := average("target", p.Target, p.TargetImage, function(problem.TargetValue), cells, samples, t)
	if err := cmp.Or(t.Err(), sourceErr, targetErr); err != nil {
		return pair{}, err
	}
	both := pair{sites: source, other: target}
	if moreConcentrated(target, source) {
		both = pair{sites: target, other: source, sitesInTarget: true}
	}
	products := [2]float64{p.Box.Side(0) * p.Target.Side(0), p.Box.Side(1) * p.Target.Side(1)}
	both.scale = math.Sqrt(products[0]) * math.Sqrt(products[1])
	both.w = [2]float64{products[0] / both.scale, products[1] / both.scale}
	return both, nil
}

// moreConcentrated compares the sums of the squared masses. Where only rounding tells those apart, as for
// a shape and its copy, the means decide: so neither the units nor the order of the two changes their roles.
func moreConcentrated(a, b density) bool {
	const tie = 1e-9
	if ratio := floats.Dot(a.mass, a.mass) / floats.Dot(b.mass, b.mass); math.Abs(ratio-1) > tie {
		return ratio > 1
	}
	meanA, _ := a.moments()
	meanB, _ := b.moments()
	return (meanA[0]-meanB[0])+math.Sqrt2*(meanA[1]-meanB[1]) > tie
}

// samplesFor returns at how many points along each side of a cell a function is sampled.
func samplesFor(cells int) int {
	const fewest, most, wanted = 4, 16, 1024 // the last along the whole side
	return min(max(wanted/cells, fewest), most)
}

// An evaluatorMaker returns an evaluator of a function, for one thread.
type evaluatorMaker func() mesh.PointFunc

// average returns the density of an image or, if that is nil, of a function.
func average(name string, box mesh.Box, image *problem.Image, function evaluatorMaker, cells, samples int, t *team.Team) (density, error) {
	d := density{box: box, cells: cells, mass: make([]float64, cells*cells)}
	var err error
	if image != nil {
		err = equation.CheckImage(name, image)
		d.averageImage(image, t)
	} else {
		err = d.averageFunction(name, function, samples, t)
	}
	if err != nil {
		return d, err
	}
	_, largest := kernel.Bounds(d.mass)
	if largest == 0 {
		return d, equation.DensityError("the " + name + " is so small that its mass rounds to zero: multiply it by a large number")
	}
	for i, mass := range d.mass {
		d.mass[i] = max(mass, 0) / largest // so that the sum cannot overflow
	}
	floats.Scale(1/floats.Sum(d.mass), d.mass)
	return d, nil
}

func (d density) averageImage(image *problem.Image, t *team.Team) {
	// An image gives a node the cell that reaches half way to its neighbours, so the centres need one more at each end.
	var centres mesh.Nodes
	for axis := range 2 {
		for i := -1; i <= d.cells; i++ {
			centres.Axes[axis] = append(centres.Axes[axis], d.box.Lo[axis]+d.box.Side(axis)*centre(i, d.cells))
		}
	}
	means := image.Means(d.box, centres)
	t.Run(d.cells, func(k, _ int) { means(d.row(k), grid.Piece{J: 1, K: k + 1}) })
}

// averageFunction uses the midpoint rule on samples × samples parts of each cell.
func (d density) averageFunction(name string, function evaluatorMaker, samples int, t *team.Team) error {
	points := d.cells * samples
	var axes [2][]float64
	for axis := range axes {
		for i := range points {
			axes[axis] = append(axes[axis], d.box.Lo[axis]+d.box.Side(axis)*centre(i, points))
		}
	}
	evaluators, lines := make([]mesh.PointFunc, t.Size()), make([][]float64, t.Size())
	evaluate := func(line, thread int) []float64 {
		if evaluators[thread] == nil {
			evaluators[thread], lines[thread] = function(), make([]float64, points)
		}
		evaluators[thread](lines[thread], mesh.Rows{axes[0], axes[1][line:][:1]})
		return lines[thread]
	}
	bounds, weight := slices.Repeat([]kernel.Interval{kernel.Empty}, d.cells), 1/float64(samples*samples)
	t.Run(d.cells, func(k, thread int) {
		row := d.row(k)
		for line := k * samples; line < (k+1)*samples; line++ {
			values := evaluate(line, thread)
			bounds[k].Include(values)
			for j := range row {
				for _, v := range values[j*samples:][:samples] {
					row[j] += weight * v
				}
			}
		}
	})
	all := kernel.Empty
	for _, b := range bounds {
		all = all.Union(b)
	}
	if err := t.Err(); err != nil {
		return err
	}
	return equation.CheckDensity(name, all, func(bad func(float64) bool) (float64, string) {
		for line := 0; ; line++ {
			values := evaluate(line, 0)
			if i := slices.IndexFunc(values, bad); i >= 0 {
				return values[i], d.box.Describe(mesh.Point{axes[0][i], axes[1][line]})
			}
		}
	})
}
