package raster

import (
	"math"

	"github.com/masweep/masweep/solver"
)

// thumbnailSide is the most pixels along a side of a thumbnail.
const thumbnailSide = 128

// Summary describes the values of a file.
type Summary struct {
	Width, Height     int
	Least, Most, Mean float64

	// Thumbnail holds the means of blocks of pixels. The blocks with the least and the greatest
	// value hold those instead, so that it has the file's contrast.
	Thumbnail *solver.Image
}

// Summarise checks a file's content as [Decode] does. An array in C order needs no memory for its values.
// They are always added in the same order, since a job's identity includes their mean.
func Summarise(content []byte) (Summary, error) {
	d, err := open(content)
	if err != nil {
		return Summary{}, err
	}
	s := newSummariser(d.size())
	if array, ok := d.(*npyFile); ok && !array.fortranOrder {
		err = array.each(s.add)
		return s.finish(), err
	}
	values, err := d.decode()
	for i, v := range values {
		s.add(i, v)
	}
	return s.finish(), err
}

// SummariseImage gives what [Summarise] does, from the decoded values.
func SummariseImage(image *solver.Image) Summary {
	s := newSummariser(image.Width, image.Height)
	for i, v := range image.Values {
		s.add(i, v)
	}
	return s.finish()
}

type summariser struct {
	Summary
	counts             []int // of the pixels in each block
	darkest, brightest int   // blocks
}

func newSummariser(width, height int) *summariser {
	small := &solver.Image{Width: min(width, thumbnailSide), Height: min(height, thumbnailSide)}
	small.Values = make([]float64, small.Width*small.Height)
	return &summariser{
		Summary: Summary{Width: width, Height: height, Least: math.Inf(1), Most: math.Inf(-1), Thumbnail: small},
		counts:  make([]int, len(small.Values)),
	}
}

func (s *summariser) add(pixel int, v float64) {
	small := s.Thumbnail
	column := pixel % s.Width * small.Width / s.Width
	row := pixel / s.Width * small.Height / s.Height
	block := row*small.Width + column
	s.counts[block]++
	small.Values[block] += (v - small.Values[block]) / float64(s.counts[block])
	if v < s.Least {
		s.Least, s.darkest = v, block
	}
	if v > s.Most {
		s.Most, s.brightest = v, block
	}
	s.Mean += v / float64(s.Width*s.Height)
}

func (s *summariser) finish() Summary {
	s.Thumbnail.Values[s.darkest] = s.Least
	s.Thumbnail.Values[s.brightest] = s.Most
	return s.Summary
}
