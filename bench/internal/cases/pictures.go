package cases

import (
	"image"
	"math"
	"math/rand/v2"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"github.com/masweep/masweep/solver"
)

const pictureSide = 512

// Lettering returns two lines of white letters on black.
func Lettering(upper, lower string) *solver.Image {
	const size, left, firstLine, lineHeight = 140, 25, 220, 160 // in pixels
	bold, _ := opentype.Parse(gobold.TTF)                       // the font is built in, so neither call fails
	face, _ := opentype.NewFace(bold, &opentype.FaceOptions{Size: size, DPI: 72})
	canvas := image.NewGray(image.Rect(0, 0, pictureSide, pictureSide))
	for i, line := range []string{upper, lower} {
		(&font.Drawer{Dst: canvas, Src: image.White, Face: face, Dot: fixed.P(left, firstLine+i*lineHeight)}).DrawString(line)
	}
	m := &solver.Image{Width: pictureSide, Height: pictureSide}
	for row := pictureSide - 1; row >= 0; row-- {
		for column := range pictureSide {
			m.Values = append(m.Values, float64(canvas.GrayAt(column, row).Y))
		}
	}
	return m
}

// Photographs returns the transport from one photograph to another.
func Photographs() solver.Formulas {
	return solver.Formulas{SourceImage: photograph(1), TargetImage: photograph(2)}
}

// photograph returns a picture with edges at all scales, grain, and shadows that are clipped to black.
func photograph(seed uint64) *solver.Image {
	const grey, grain, disks, contrast, smallest, largest = 0.4, 0.03, 300, 0.15, 6.0, 150.0
	random := rand.New(rand.NewPCG(seed, 1))
	m := &solver.Image{Width: pictureSide, Height: pictureSide, Values: make([]float64, pictureSide*pictureSide)}
	for i := range m.Values {
		m.Values[i] = grey + grain*random.NormFloat64()
	}
	for range disks {
		x, y := random.Float64()*pictureSide, random.Float64()*pictureSide
		radius := smallest * math.Pow(largest/smallest, random.Float64()*random.Float64())
		change := contrast * random.NormFloat64()
		for i := range m.Values {
			if dx, dy := float64(i%pictureSide)-x, float64(i/pictureSide)-y; dx*dx+dy*dy < radius*radius {
				m.Values[i] += change
			}
		}
	}
	for i, v := range m.Values {
		m.Values[i] = min(max(v, 0), 1)
	}
	return m
}
