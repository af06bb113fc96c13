package equation

import (
	"fmt"
	"slices"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A DensityError says why the data are no densities that can be carried to each other.
type DensityError string

func (e DensityError) Error() string { return string(e) }

// NegativeRoundings is by how many rounding errors of its largest value a density may lie below zero.
const NegativeRoundings = 64

// A Finder returns the first value of a density that is bad, and says where it lies.
type Finder func(bad func(float64) bool) (value float64, where string)

// CheckDensity returns an error unless values with these bounds can be those of the source or the target.
func CheckDensity(name string, values kernel.Interval, find Finder) error {
	switch {
	case !kernel.Finite(values.Lo):
		v, where := find(func(v float64) bool { return !kernel.Finite(v) })
		return DensityError(fmt.Sprintf("the %s is %g at %s, but a density must be finite", name, v, where))
	case values.Lo < -NegativeRoundings*kernel.Epsilon*values.Hi:
		v, where := find(func(v float64) bool { return v == values.Lo })
		return DensityError(fmt.Sprintf("the %s is %.3g at %s, but a density cannot be negative", name, v, where))
	case values.Hi == 0:
		return DensityError("the " + name + " is zero at every node, so it has no mass: " +
			"correct it, or refine the mesh if it lies between the nodes")
	}
	return nil
}

// CheckImage looks at the pixels themselves, as their means can hide a fault.
func CheckImage(name string, m *problem.Image) error {
	values, find := Pixels(m)
	return CheckDensity(name, values, find)
}

// Pixels returns the bounds of an image, and its Finder.
func Pixels(m *problem.Image) (kernel.Interval, Finder) {
	values := kernel.Empty
	values.Include(m.Values)
	return values, func(bad func(float64) bool) (float64, string) {
		i := slices.IndexFunc(m.Values, bad)
		return m.Values[i], m.Describe(i)
	}
}
