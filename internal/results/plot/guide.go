package plot

import (
	"math"
	"slices"

	"github.com/masweep/masweep/internal/render/chart"
)

// addGuide gives the curves one guide, with the median slope between the last two points of their lines, to the
// nearest half. They get none if they hardly fall.
func addGuide(curves []chart.Curve) {
	var slopes []float64
	for _, c := range curves {
		for i := 1; i < len(c.Points); i++ {
			a, b := c.Points[i-1], c.Points[i]
			endsLine := !b.Detached && (i == len(c.Points)-1 || c.Points[i+1].Detached)
			if endsLine && a.Y > 0 && b.Y > 0 && a.X != b.X {
				slopes = append(slopes, math.Log(b.Y/a.Y)/math.Log(b.X/a.X))
			}
		}
	}
	if len(slopes) == 0 {
		return
	}
	slices.Sort(slopes)
	for i := range curves {
		curves[i].Slope = math.Round(2*slopes[len(slopes)/2]) / 2
	}
}
