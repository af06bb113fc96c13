package study

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/masweep/masweep/internal/render/table"
)

// The columns that bracket the Wasserstein distance. They hold at any iterate, so a job shows them even if it did not converge.
const lowerBound, upperBound = "wasserstein_low", "wasserstein_high"

// bound lays out one end of the bracket. For people it is rounded outwards, so that what is printed is still a bound.
func (t *layout) bound(c table.Column) table.Column {
	c.Group = "bracket"
	c.Verb = t.notation(c, cmp.Or(t.digits, t.digitsToShowBracket()))
	if t.data {
		return c
	}
	exact, verb, upwards := c.Cell, c.Verb, c.Name == upperBound
	c.Cell = func(k int) table.Cell {
		if exact(k).IsNull() {
			return table.Cell{}
		}
		return table.Float(roundOutwards(exact(k).Number(), verb, upwards))
	}
	return c
}

// digitsToShowBracket returns enough digits for two of them to show the width of the narrowest bracket.
func (t *layout) digitsToShowBracket() int {
	const fewest, most, beyondShared = 4, 8, 2
	digits := fewest
	for _, r := range t.rows {
		low, high := r[0].Figure(lowerBound).Number(), r[0].Figure(upperBound).Number()
		if high > low {
			shared := int(math.Ceil(math.Log10(high / (high - low))))
			digits = max(digits, shared+beyondShared)
		}
	}
	return min(digits, most)
}

// roundOutwards returns the nearest number above or below x that the verb prints exactly.
func roundOutwards(x float64, verb string, upwards bool) float64 {
	text := fmt.Sprintf(verb, x)
	nearest, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return x
	}
	lastDigit := math.Pow10(table.LastPlace(text))
	switch {
	case upwards && nearest < x:
		return nearest + lastDigit
	case !upwards && nearest > x:
		return nearest - lastDigit
	}
	return nearest
}
