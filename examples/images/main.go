// Command images draws the pictures that the examples of transport read. Run it with go generate.
package main

//go:generate go run .

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"log"
	"math"
	"os"
)

const side = 256

// A picture gives the brightness, from 0 to 1, at a point of the unit square. Its y runs upwards.
type picture func(x, y float64) float64

func main() {
	for name, p := range map[string]picture{"front.png": front, "sailing.png": sailing} {
		if err := p.save(name); err != nil {
			log.Fatal(err)
		}
	}
}

func (p picture) save(name string) error {
	pixels := image.NewGray(image.Rect(0, 0, side, side))
	for k := range side {
		for j := range side {
			x, y := (float64(j)+0.5)/side, 1-(float64(k)+0.5)/side
			pixels.SetGray(j, k, color.Gray{Y: uint8(math.Round(math.MaxUint8 * p(x, y)))})
		}
	}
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

// sailing is a boat on the sea, under the moon.
func sailing(x, y float64) float64 {
	const softness = 0.008
	brightness := 0.2 // the sky
	// paint covers the points at which depth is positive, with a soft edge.
	paint := func(shade, depth float64) {
		brightness += (shade - brightness) * (1 + math.Tanh(depth/softness)) / 2
	}
	paint(1, 0.1-math.Hypot(x-0.2, y-0.78))                      // the moon
	paint(0.9, min(x-0.6, y-0.37, 0.87*(0.88-x)-0.49*(y-0.37)))  // the right sail
	paint(0.7, min(0.56-x, y-0.37, 0.87*(x-0.33)-0.49*(y-0.37))) // the left sail
	paint(0.6, min(0.33-y, 0.7*(y-0.03-math.Abs(x-0.6))))        // the hull
	paint(0.4, 0.2+0.015*math.Sin(10*math.Pi*x)-y)               // the sea
	return brightness
}
