// Package formula declares the types of the formula compiler that package solver exports. An alias
// carries the path of its type, so they stay where the releases have them. The compiler is in equation/formula.
package formula

import "fmt"

// Position is a place in one of the formulas.
type Position struct {
	Formula   string // "exact", "f", "boundary" and so on
	Character int    // from 1
}

// Error is a mistake in a formula.
type Error struct {
	Position
	Message string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s, at character %d: %s", e.Formula, e.Character, e.Message)
}

// Constant is a name in the formulas that needs a value, with the position of its first use.
type Constant struct {
	Name string
	Position
}
