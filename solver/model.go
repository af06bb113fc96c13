//go:build model

package solver

import "github.com/masweep/masweep/solver/internal/team"

// Model forecasts the time of some solves if each of their threads had a core. It exists only
// with the build tag "model", under which every solve runs on one thread.
func Model(solves func()) team.Model { return team.Measure(solves) }
