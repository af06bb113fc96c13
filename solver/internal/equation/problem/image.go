package problem

import (
	"fmt"
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// An Image is a function that is constant on each of the pixels that tile a rectangle.
type Image struct {
	Width, Height int
	Values        []float64 // row after row, from the lowest y
}

// Validate checks the size.
func (m Image) Validate() error {
	if m.Width < 1 || m.Height < 1 || len(m.Values)/m.Width != m.Height || len(m.Values)%m.Width != 0 {
		return fmt.Errorf("an image of %d × %d pixels has %d values", m.Width, m.Height, len(m.Values))
	}
	return nil
}

// A cover is the pixels along one axis that a node's cell meets, with their shares of the cell.
type cover struct {
	first  int
	shares []float64
}

// covers gives each node the cell that reaches half way to its neighbours.
func covers(nodes []float64, lo, side float64, pixels int) []cover {
	list := make([]cover, len(nodes))
	// edge returns the place, in pixels, half way between two nodes.
	edge := func(a, b int) float64 {
		at := ((nodes[max(a, 0)] - lo) + (nodes[min(b, len(nodes)-1)] - lo)) / 2 / side * float64(pixels)
		return min(max(at, 0), float64(pixels))
	}
	for i := range list {
		from, to := edge(i-1, i), edge(i, i+1)
		c := cover{first: min(int(from), pixels-1), shares: []float64{1}}
		if count := int(math.Ceil(to)) - c.first; count > 1 {
			c.shares = make([]float64, count)
			for p := range c.shares {
				c.shares[p] = (min(to, float64(c.first+p+1)) - max(from, float64(c.first+p))) / (to - from)
			}
		}
		list[i] = c
	}
	return list
}

// Means returns a visitor that gives each node the image's mean over its cell. The trapezoid rule
// then gives the image's own integral, on any mesh.
func (m Image) Means(box mesh.Box, at mesh.Nodes) grid.Visitor {
	across := covers(at.Axes[0], box.Lo[0], box.Side(0), m.Width)
	up := covers(at.Axes[1], box.Lo[1], box.Side(1), m.Height)
	return func(dst []float64, at grid.Piece) {
		clear(dst)
		for k, height := range up[at.K].shares {
			row := m.Values[(up[at.K].first+k)*m.Width:][:m.Width]
			for i, c := range across[at.J:][:len(dst)] {
				sum := 0.0
				for j, width := range c.shares {
					sum += width * row[c.first+j]
				}
				dst[i] += height * sum
			}
		}
	}
}

// WithF returns a sampler that takes F from a visitor.
func WithF(s Sampler, f grid.Visitor) Sampler { return withF{s, f} }

type withF struct {
	Sampler
	f grid.Visitor
}

func (s withF) F(dst []float64, at grid.Piece) { s.f(dst, at) }
