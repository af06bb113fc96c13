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
	moments [2]float64 // with the picture as the unit square
	density float64    // its mean along the edge, per unit area of slopes
}

// A crossing follows a segment through the lines between pixels along one axis. The segment runs from time 0 to 1.
type crossing struct {
	start, change  float64
	pixel, step    int
	next, interval float64 // the time of the next line, and that between two
}

func (g *picture) crossing(from, to [2]float64, axis int) crossing {
	within := func(slope float64) float64 {
		switch at := slope * g.pixelsPerUnit[axis]; {
		case at > float64(g.side):
			return float64(g.side)
		case at > 0:
			return at
		}
		return 0
	}
	start, end := within(from[axis]), within(to[axis])
	c := crossing{start: start, change: end - start, pixel: min(int(start), g.side-1), next: math.Inf(1)}
	switch last := min(int(end), g.side-1); {
	case last > c.pixel:
		c.step, c.interval = 1, 1/c.change
		c.next = (float64(c.pixel+1) - start) * c.interval
	case last < c.pixel:
		c.step, c.interval = -1, -1/c.change
		c.next = (start - float64(c.pixel)) * c.interval
	}
	return c
}

func (c *crossing) advance(side int) {
	c.pixel = min(max(c.pixel+c.step, 0), side-1) // rounding can put the last line just before the end
	c.next += c.interval
}

// integrate walks through the pixels between two slopes.
func (g *picture) integrate(from, to [2]float64) edgeIntegral {
	x, y := g.crossing(from, to, 0), g.crossing(from, to, 1)
	var mass, alongX, alongY, mean float64
	for now := 0.0; now < 1; {
		then, turning := 1.0, &x
		if y.next < x.next {
			turning = &y
		}
		if turning.next < 1 {
			then = turning.next
		}
		share, middle := then-now, (now+then)/2
		atX, atY, left := x.start+x.change*middle, y.start+y.change*middle, float64(x.pixel)
		p := &g.pixels[y.pixel*g.side+x.pixel]
		massBefore := p.massBefore + p.mass*(atX-left)
		spread := share * share * x.change * (1.0 / 12)
		mass += share * massBefore
		alongX += share * (p.momentBefore + p.mass*(atX*atX-left*left+spread*x.change)/2)
		alongY += share * (massBefore*atY + p.mass*spread*y.change)
		mean += share * p.mass
		turning.advance(g.side)
		now = then
	}
	n := float64(g.side)
	rise := y.change / n
	return edgeIntegral{mass: mass * y.change, moments: [2]float64{alongX * rise, alongY * rise}, density: mean * n * n}
}
