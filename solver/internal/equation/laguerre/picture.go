package laguerre

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

// A picture is the density that the Laguerre cells divide. It is constant on each pixel, and covers the slopes [0, w₁] × [0, w₂].
type picture struct {
	w             [2]float64
	side          int // in pixels
	pixels        []pixel
	pixelsPerUnit [2]float64 // of slope
	squared       float64    // the integral of the density's square
}

// A pixel holds its mass, and the mass and first moment of the row to its left.
type pixel struct{ mass, massBefore, momentBefore float64 }

func newPicture(d density, w [2]float64, t *team.Team) *picture {
	if least, most := kernel.Bounds(d.mass); least == most {
		d = density{cells: 1, mass: []float64{1}} // whose edges cross no pixels
	}
	n := float64(d.cells)
	g := &picture{w: w, side: d.cells, pixels: make([]pixel, len(d.mass)), pixelsPerUnit: [2]float64{n / w[0], n / w[1]}}
	g.squared = floats.Dot(d.mass, d.mass) * n * n
	t.Run(d.cells, func(k, _ int) {
		var mass, moment float64
		for j, own := range d.row(k) {
			g.pixels[k*d.cells+j] = pixel{own, mass, moment}
			mass += own
			moment += own * (float64(j) + 0.5)
		}
	})
	return g
}

// An edgeIntegral is what one edge adds to the integrals over the cell on its left, by Green's theorem.
type edgeIntegral struct {
	mass    float64
	moments vector  // with the picture as the unit square
	density float64 // its mean along the edge, per unit area of slopes
}

// A crossing follows a segment through the lines between pixels along one axis. The segment runs from time 0 to 1.
// It is small enough to stay in registers.
type crossing struct {
	pixel, step    int
	next, interval float64 // the time of the next line, and that between two
}

func newCrossing(start, end float64, side int) crossing {
	pixel, last := min(int(start), side-1), min(int(end), side-1)
	switch interval := 1 / (end - start); {
	case last > pixel:
		return crossing{pixel, 1, (float64(pixel+1) - start) * interval, interval}
	case last < pixel:
		return crossing{pixel, -1, (float64(pixel) - start) * interval, -interval}
	}
	return crossing{pixel: pixel, next: math.Inf(1)}
}

func (c crossing) advanced(side int) crossing {
	c.pixel = min(max(c.pixel+c.step, 0), side-1) // rounding can put the last line just before the end
	c.next += c.interval
	return c
}

// inPixels returns where a slope lies in the picture, along one axis.
func (g *picture) inPixels(slope float64, axis int) float64 {
	switch at := slope * g.pixelsPerUnit[axis]; {
	case at > float64(g.side):
		return float64(g.side)
	case at > 0:
		return at
	}
	return 0
}

// integrate walks through the pixels between two slopes.
func (g *picture) integrate(from, to vector) edgeIntegral {
	start := vector{g.inPixels(from.x, 0), g.inPixels(from.y, 1)}
	end := vector{g.inPixels(to.x, 0), g.inPixels(to.y, 1)}
	change := vector{end.x - start.x, end.y - start.y}
	x, y := newCrossing(start.x, end.x, g.side), newCrossing(start.y, end.y, g.side)
	var mass, alongX, alongY, mean float64
	for now := 0.0; ; {
		then := min(x.next, y.next, 1)
		share, middle := then-now, (now+then)/2
		atX, atY, left := start.x+change.x*middle, start.y+change.y*middle, float64(x.pixel)
		p := &g.pixels[y.pixel*g.side+x.pixel]
		massBefore := p.massBefore + p.mass*(atX-left)
		spread := share * share * change.x * (1.0 / 12)
		mass += share * massBefore
		alongX += share * (p.momentBefore + p.mass*(atX*atX-left*left+spread*change.x)/2)
		alongY += share * (massBefore*atY + p.mass*spread*change.y)
		mean += share * p.mass
		if !(then < 1) {
			break
		}
		if y.next < x.next {
			y = y.advanced(g.side)
		} else {
			x = x.advanced(g.side)
		}
		now = then
	}
	n := float64(g.side)
	rise := change.y / n
	return edgeIntegral{mass: mass * change.y, moments: vector{alongX * rise, alongY * rise}, density: mean * n * n}
}
