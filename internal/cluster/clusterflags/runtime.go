package clusterflags

import (
	"runtime"
	"runtime/debug"

	"github.com/masweep/masweep/internal/cluster/bus"
)

// TuneRuntime prepares the Go runtime for a worker with this budget.
func TuneRuntime(budget bus.Resources) {
	const spareThreads = 2             // they let heartbeats and commits go on while every core is solving
	const leastMemoryLimit = 512 << 20 // the program itself needs room, however small the budget
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), budget.Cores+spareThreads))
	current := debug.SetMemoryLimit(-1) // a negative limit only reads it
	debug.SetMemoryLimit(min(current, max(budget.Memory, leastMemoryLimit)))
}
