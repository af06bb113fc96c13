package clusterflags

import (
	"runtime"
	"runtime/debug"

	"github.com/masweep/masweep/internal/cluster/bus"
)

// ballast counts as live heap, so that the collector lets as much garbage gather again before it
// runs. Tiny jobs would otherwise set it off fifty times a second. Its own pages are never touched.
var ballast []byte

const (
	ballastPerCore = 24 << 20
	ballastDivisor = 32 // of the memory budget, which bounds it
)

// TuneRuntime prepares the Go runtime for a worker with this budget.
func TuneRuntime(budget bus.Resources) {
	const spareThreads = 2             // they let heartbeats and commits go on while every core is solving
	const leastMemoryLimit = 512 << 20 // the program itself needs room, however small the budget
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), budget.Cores+spareThreads))
	current := debug.SetMemoryLimit(-1) // a negative limit only reads it
	debug.SetMemoryLimit(min(current, max(budget.Memory, leastMemoryLimit)))
	size := min(int64(budget.Cores)*ballastPerCore, budget.Memory/ballastDivisor)
	if size != int64(len(ballast)) {
		ballast = make([]byte, size)
	}
}
