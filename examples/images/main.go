// Command images draws the pictures that the examples of transport read. Run it with go generate.
package main

//go:generate go run .

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/png"
	"log"
	"math"
	"os"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

const side = 256

// A picture gives the brightness, from 0 to 1, at a point of the unit square. Its y runs upwards.
type picture func(x, y float64) float64

func main() {
	letters, err := lettering()
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(save("front.png", sample(front)), save("lettering.png", letters)); err != nil {
		log.Fatal(err)
	}
}

func sample(p picture) *image.Gray {
	pixels := image.NewGray(image.Rect(0, 0, side, side))
	for k := range side {
		for j := range side {
			x, y := (float64(j)+0.5)/side, 1-(float64(k)+0.5)/side
			pixels.SetGray(j, k, color.Gray{Y: uint8(math.Round(math.MaxUint8 * p(x, y)))})
		}
	}
	return pixels
}

func save(name string, pixels image.Image) error {
	var file bytes.Buffer
	if err := png.Encode(&file, pixels); err != nil {
		return err
	}
	return os.WriteFile(name, file.Bytes(), 0o666)
}

// front is bright along a line that a vortex has rolled up.
func front(x, y float64) float64 {
	const twist, radiusSquared, thickness = 2.6, 0.09, 0.04
	x, y = x-0.5, y-0.5
	sin, cos := math.Sincos(twist * math.Exp(-(x*x+y*y)/radiusSquared))
	sech := 1 / math.Cosh((y*cos-x*sin)/thickness)
	return 0.1 + 0.9*sech*sech
}

// lettering is white on black, and twice as wide as it is high.
func lettering() (*image.Gray, error) {
	const size, firstBaseline, leading = 110, 96, 122 // in pixels
	bold, err := opentype.Parse(gobold.TTF)
	if err != nil {
		return nil, err
	}
	face, err := opentype.NewFace(bold, &opentype.FaceOptions{Size: size, DPI: 72})
	if err != nil {
		return nil, err
	}
	pixels := image.NewGray(image.Rect(0, 0, 2*side, side))
	pen := font.Drawer{Dst: pixels, Src: image.White, Face: face}
	for i, line := range []string{"Monge", "Ampère"} {
		pen.Dot = fixed.P(side, firstBaseline+i*leading)
		pen.Dot.X -= pen.MeasureString(line) / 2
		pen.DrawString(line)
	}
	return pixels, nil
}
