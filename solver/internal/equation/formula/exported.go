package formula

import exported "github.com/masweep/masweep/solver/internal/formula"

// Position is a place in one of the formulas.
type Position = exported.Position

// Error is a mistake there.
type Error = exported.Error

// Constant is a name that needs a value.
type Constant = exported.Constant
