// Package solver solves the Monge-Ampère equation on a rectangle.
package solver

import (
	"context"
	"errors"
)

// Solve solves the problem.
func Solve(_ context.Context, _ Problem, _ Settings) (Result, error) {
	return Result{}, errors.New("no method is available yet")
}
