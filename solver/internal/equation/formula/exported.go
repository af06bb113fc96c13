package formula

import exported "github.com/masweep/masweep/solver/internal/formula"

// The types that package solver exports.
type (
	Position = exported.Position // a place in one of the formulas
	Error    = exported.Error    // a mistake there
	Constant = exported.Constant // a name that needs a value
)
