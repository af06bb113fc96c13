//go:build !linux

package solver

import "math"

// withinLimits sets no limit, as only Linux enforces those on address space.
func withinLimits() uint64 { return math.MaxInt64 }
