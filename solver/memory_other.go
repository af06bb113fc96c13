//go:build !linux

package solver

import "math"

// withinLimits sets no limit, as only Linux enforces those on address space.
func withinLimits() uint64 { return math.MaxInt64 }

// resident counts nothing, for want of a portable figure.
func resident() int64 { return 0 }
