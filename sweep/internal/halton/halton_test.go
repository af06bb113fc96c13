package halton

import "testing"

// The first baseᵏ points put one in each of baseᵏ equal parts, whatever the seed.
func TestCoordinatesAreEvenlySpread(t *testing.T) {
	for position, base := range []int{2, 3, 5, 7} {
		for seed := range 10 {
			coordinate := NewCoordinate(position, seed)
			parts := base * base
			filled := map[int]bool{}
			for i := range parts {
				filled[int(coordinate.At(i).Between(0, float64(parts)))] = true
			}
			if len(filled) != parts {
				t.Errorf("base %d, seed %d: %d of %d parts have a point", base, seed, len(filled), parts)
			}
		}
	}
}
