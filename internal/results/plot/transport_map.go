package plot

import (
	"math"
	"slices"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/solver"
)

// A transportMap holds the image of each node of the source's mesh, and is bilinear on each cell.
type transportMap struct {
	x, y solver.Field
	onto solver.Domain
}

// corners are a field's values on a cell: at its lower left and right, then its upper left and right.
type corners [4]float64

func cornersOf(f solver.Field, j, k int) corners {
	return corners{f.At(j, k), f.At(j+1, k), f.At(j, k+1), f.At(j+1, k+1)}
}

// at interpolates at the fractions s of the cell's width and t of its height.
func (c corners) at(s, t float64) float64 {
	return (1-t)*((1-s)*c[0]+s*c[1]) + t*((1-s)*c[2]+s*c[3])
}

// locate splits a position from 0 to cells into a cell and a fraction of it.
func locate(position float64, cells int) (cell int, fraction float64) {
	cell = min(int(position), cells-1)
	return cell, position - float64(cell)
}

// interpolate returns a field's value at the fractions s and t of its rectangle.
func interpolate(f solver.Field, s, t float64) float64 {
	cells := f.N + 1
	j, s := locate(s*float64(cells), cells)
	k, t := locate(t*float64(cells), cells)
	return cornersOf(f, j, k).at(s, t)
}

// gridLines returns the image of a regular grid with the given cells a side. Its lines break off where the source, of mean 1, is empty.
func (m transportMap) gridLines(source solver.Field, cells int) (lines [][]chart.XY) {
	segments := min(m.x.N+1, 2*cells)
	follow := func(point func(along float64) (s, t float64)) {
		var line []chart.XY
		for k := range segments + 1 {
			s, t := point(float64(k) / float64(segments))
			if interpolate(source, s, t) < emptyDensity {
				lines = append(lines, line)
				line = nil
				continue
			}
			line = append(line, chart.XY{X: interpolate(m.x, s, t), Y: interpolate(m.y, s, t)})
		}
		lines = append(lines, line)
	}
	for i := range cells + 1 {
		level := float64(i) / float64(cells)
		follow(func(along float64) (s, t float64) { return along, level })
		follow(func(along float64) (s, t float64) { return level, along })
	}
	return slices.DeleteFunc(lines, func(line []chart.XY) bool { return len(line) < 2 })
}

// pushForward returns the density that the map makes of a source with mean 1, at the nodes of a grid
// on the target's rectangle with the given cells a side. It uses no derivative of the map, so it is
// a check on the equation. Each cell is cut into parts, and a part's mass is shared among the four
// nodes around its image. Mass that misses the rectangle is lost.
func (m transportMap) pushForward(source solver.Field, cells int) solver.Field {
	out := solver.Field{N: cells - 1, Stride: cells + 1, Data: make([]float64, (cells+1)*(cells+1))}
	side, sourceCells := float64(cells), source.N+1
	perCell := m.fineness(cells)
	for k := range sourceCells {
		for j := range sourceCells {
			x, y := m.image(j, k, cells)
			across, up := extent(x, y)
			if math.IsNaN(across) || math.IsNaN(up) {
				continue
			}
			across = max(math.Ceil(perCell*across), 1)
			up = max(math.Ceil(perCell*up), 1)
			density := cornersOf(source, j, k)
			share := side * side / (float64(sourceCells*sourceCells) * across * up)
			for t := 0.5 / up; t < 1; t += 1 / up {
				for s := 0.5 / across; s < 1; s += 1 / across {
					deposit(out, x.at(s, t), y.at(s, t), share*density.at(s, t))
				}
			}
		}
	}
	// A node on a side gathers from half the area.
	for i := range cells + 1 {
		out.Row(0)[i] *= 2
		out.Row(cells)[i] *= 2
		out.Row(i)[0] *= 2
		out.Row(i)[cells] *= 2
	}
	return out
}

// image returns the corners of a cell's image, in cells of a grid on the target's rectangle.
func (m transportMap) image(j, k, cells int) (x, y corners) {
	x, y = cornersOf(m.x, j, k), cornersOf(m.y, j, k)
	for i := range x {
		x[i] = (x[i] - m.onto.X0) / (m.onto.X1 - m.onto.X0) * float64(cells)
		y[i] = (y[i] - m.onto.Y0) / (m.onto.Y1 - m.onto.Y0) * float64(cells)
	}
	return x, y
}

// extent returns the length of the longer of each pair of opposite sides of a cell's image. The image
// of a diverged solution can be of any size, and is not followed far.
func extent(x, y corners) (across, up float64) {
	const longest = 1000
	length := func(a, b int) float64 { return min(max(math.Abs(x[a]-x[b]), math.Abs(y[a]-y[b])), longest) }
	return max(length(0, 1), length(2, 3)), max(length(0, 2), length(1, 3))
}

// fineness returns the number of parts along a cell of the target's grid. With 12, the moiré between
// the two grids is below 0.5%. A map that folds many times gets fewer, to bound the work.
func (m transportMap) fineness(cells int) float64 {
	const usual, mostParts = 12, 5e7
	area := 0.0
	for k := range m.x.N + 1 {
		for j := range m.x.N + 1 {
			if across, up := extent(m.image(j, k, cells)); across*up > 0 {
				area += across * up
			}
		}
	}
	return min(usual, math.Sqrt(mostParts/area))
}

// deposit shares a mass among the four nodes around a point, which is given in cells.
func deposit(f solver.Field, x, y, mass float64) {
	const rounding = 1e-6
	cells := f.N + 1
	if inside := min(x, y) >= -rounding && max(x, y) <= float64(cells)+rounding; !inside {
		return
	}
	j, s := locate(x, cells)
	k, t := locate(y, cells)
	below, above := f.Data[k*f.Stride+j:], f.Data[(k+1)*f.Stride+j:]
	below[0] += mass * (1 - s) * (1 - t)
	below[1] += mass * s * (1 - t)
	above[0] += mass * (1 - s) * t
	above[1] += mass * s * t
}
