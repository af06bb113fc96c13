package problem

import (
	"fmt"
	"iter"
	"slices"

	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// Pixels are some of an image's, with the coordinates of their centres. A single Y stands for all.
type Pixels struct {
	Values, X, Y []float64
	Indices      []int // in the image; only of a sample
}

// centre returns a coordinate of the i-th of so many pixels along an axis.
func centre(box mesh.Box, axis, i, pixels int) float64 {
	return box.Lo[axis] + box.Side(axis)*(float64(i)+0.5)/float64(pixels)
}

// Rows yields each row of an image that covers the box, with the index of its first pixel.
func (m Image) Rows(box mesh.Box) iter.Seq2[int, Pixels] {
	return func(yield func(int, Pixels) bool) {
		row := Pixels{X: make([]float64, m.Width), Y: make([]float64, 1)}
		for j := range row.X {
			row.X[j] = centre(box, 0, j, m.Width)
		}
		for k := range m.Height {
			row.Values = m.Values[k*m.Width:][:m.Width]
			row.Y[0] = centre(box, 1, k, m.Height)
			if !yield(k*m.Width, row) {
				return
			}
		}
	}
}

const (
	latticeSide = 128  // the most pixels along a side of a sample's lattice
	levels      = 1024 // into which a sample divides the range of the values
)

// Sample returns the pixels of a lattice that reaches the corners, the darkest and the brightest pixel, and one
// of each level between them. So it has all of a small image, and every value of one with 8 bits.
func (m Image) Sample(box mesh.Box) Pixels {
	var indices []int
	for _, k := range spread(m.Height) {
		for _, j := range spread(m.Width) {
			indices = append(indices, k*m.Width+j)
		}
	}
	if least, most := kernel.Bounds(m.Values); kernel.Positive(most - least) {
		indices = append(indices, slices.Index(m.Values, least), slices.Index(m.Values, most))
		var seen [levels + 1]bool
		for i, v := range m.Values {
			if level := int((v - least) / (most - least) * levels); !seen[level] {
				seen[level] = true
				indices = append(indices, i)
			}
		}
	}
	slices.Sort(indices)
	sample := Pixels{Indices: slices.Compact(indices)}
	for _, i := range sample.Indices {
		sample.Values = append(sample.Values, m.Values[i])
		sample.X = append(sample.X, centre(box, 0, i%m.Width, m.Width))
		sample.Y = append(sample.Y, centre(box, 1, i/m.Width, m.Height))
	}
	return sample
}

// spread returns evenly spaced places among so many pixels, from the first to the last.
func spread(pixels int) []int {
	places := make([]int, min(pixels, latticeSide))
	for i := 1; i < len(places); i++ {
		places[i] = i * (pixels - 1) / (len(places) - 1)
	}
	return places
}

// Describe says where the pixel with an index lies.
func (m Image) Describe(pixel int) string {
	return fmt.Sprintf("the pixel %d from the left and %d from the bottom", pixel%m.Width+1, pixel/m.Width+1)
}
