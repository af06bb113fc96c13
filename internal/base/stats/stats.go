// Package stats summarises repeated measurements, and extrapolates those on a series of meshes.
package stats

import (
	"math"
	"slices"
)

// Median returns the middle value, the mean of the middle two, or NaN if there is none.
// It sorts values in place.
func Median(values []float64) float64 {
	n := len(values)
	if n == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return (values[(n-1)/2] + values[n/2]) / 2
}
