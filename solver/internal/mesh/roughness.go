package mesh

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
)

// SmoothRoughness is the largest roughness of values that a mesh resolves, or that are only steep towards the boundary.
const SmoothRoughness = 1

const (
	// The first lattice of a search has about so many nodes a side for each of √n, up to a limit.
	searchNodesPerRoot, mostSearchNodes = 4, 48

	// searchReach is how many steps each later lattice extends from the roughest node of the one before.
	searchReach = 5

	// roughnessNoise is the share of the largest value up to which a fourth difference may be rounding.
	roughnessNoise = 1e-10
)

// Roughness returns the largest fourth difference of values at the unknowns, along an axis, over the largest
// second difference near it. That falls as h² if they are smooth, and stays below 1 if they are only steep towards
// the boundary. It is 1 to 2 at a kink, 3 at a jump, and up to 4 at a pole, on every mesh.
//
// To spare a pass over all nodes, it starts on a coarse lattice of them and closes in on the roughest place.
func (m *Mesh) Roughness(values *grid.Grid) float64 {
	return m.RoughnessOf(func(j, row int) float64 { return values.Data[row*values.Stride+j] })
}

// A NodeFunc gives a value at an unknown.
type NodeFunc func(j, row int) float64

// RoughnessOf is [Mesh.Roughness] for values that no grid holds.
func (m *Mesh) RoughnessOf(values NodeFunc) float64 {
	stride := int(math.Ceil(max(math.Sqrt(float64(m.N))/searchNodesPerRoot, float64(m.N)/mostSearchNodes)))
	if stride < 1 {
		return 0
	}
	middle := (m.N + 1) / 2
	found := m.differences(values, m.latticeAbout(Vector{middle, middle, middle}, stride, m.N))
	size := found.size
	for stride > 1 && found.fourth > 0 {
		stride = (stride + 1) / 2
		found = m.differences(values, m.latticeAbout(found.roughest, stride, searchReach))
	}
	if found.fourth <= roughnessNoise*size {
		return 0
	}
	return found.fourth / found.second
}

// A lattice holds every stride-th node from first to last, along each axis.
type lattice struct {
	first, last Vector
	stride      int
}

// latticeAbout returns the interior nodes within some steps of a centre.
func (m *Mesh) latticeAbout(centre Vector, stride, steps int) lattice {
	l := lattice{stride: stride}
	for axis, i := range centre[:m.Dim] {
		l.first[axis] = i - stride*min(steps, (i-1)/stride)
		l.last[axis] = i + stride*min(steps, (m.N-i)/stride)
	}
	return l
}

// largestDifferences are those on a lattice, in magnitude.
type largestDifferences struct {
	size, second, fourth float64 // size is that of the values themselves
	roughest             Vector  // the middle of the fourth
}

func (m *Mesh) differences(values NodeFunc, l lattice) (d largestDifferences) {
	for axis := range m.Dim {
		lastStart := l.last
		lastStart[axis] = l.first[axis]
		for z := l.first[2]; z <= lastStart[2]; z += l.stride {
			for y := l.first[1]; y <= lastStart[1]; y += l.stride {
				for x := l.first[0]; x <= lastStart[0]; x += l.stride {
					m.alongLine(&d, values, l, Vector{x, y, z}, axis)
				}
			}
		}
	}
	return d
}

// alongLine includes the differences on one line of a lattice. Those that reach beyond the unknowns are NaN, and do not count.
func (m *Mesh) alongLine(d *largestDifferences, values NodeFunc, l lattice, start Vector, axis int) {
	var step Vector
	step[axis] = l.stride
	j, row, rows, curved := start[0], m.rowOf(start), m.rowOf(step), m.Curved()
	nan := math.NaN()
	value, first, second, third := nan, nan, nan, nan // the backward differences at the latest node
	for i := start[axis]; i <= l.last[axis]; i += l.stride {
		next := nan
		if !curved || m.Number(j, row) >= 0 {
			next = values(j, row)
		}
		if math.IsInf(next, 0) {
			next = nan
		}
		nextFirst := next - value
		nextSecond := nextFirst - first
		nextThird := nextSecond - second
		if size := math.Abs(next); size > d.size {
			d.size = size
		}
		if size := math.Abs(nextSecond); size > d.second {
			d.second = size
		}
		if size := math.Abs(nextThird - third); size > d.fourth {
			d.fourth, d.roughest = size, start
			d.roughest[axis] = i - 2*l.stride
		}
		value, first, second, third = next, nextFirst, nextSecond, nextThird
		j, row = j+step[0], row+rows
	}
}
