package cli

import (
	"runtime"
	"runtime/debug"

	"github.com/masweep/masweep/internal/cluster/bus"
)

// TuneRuntime prepares the Go runtime for a worker with this budget.
func TuneRuntime(budget bus.Resources) {
	// Spare threads let heartbeats and commits go on while every core is solving.
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), budget.Cores+2))
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), max(budget.Memory, 512<<20)))
}
