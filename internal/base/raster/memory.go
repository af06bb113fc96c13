package raster

import (
	"fmt"
	"runtime"
	"runtime/metrics"

	"github.com/dustin/go-humanize"

	"github.com/masweep/masweep/solver"
)

const (
	valueBytes = 8

	// largeAllocation is the size from which garbage is collected first, so that its memory is used again.
	largeAllocation = 32 << 20
)

// memoryLimit is replaced in tests.
var memoryLimit = solver.Memory

// CheckMemory refuses an allocation for a data file that would not fit beside all that the process holds.
func CheckMemory(need int64) error {
	limit, err := memoryLimit()
	if err != nil {
		return nil //nolint:nilerr // an unknown limit refuses nothing
	}
	if need >= largeAllocation || need > limit-heapBytes() {
		runtime.GC()
	}
	left := max(limit-heapBytes(), 0)
	if need <= left {
		return nil
	}
	return &solver.Error{Reason: solver.ReasonOutOfMemory, Err: fmt.Errorf(
		"it needs %s of memory, and this process has %s left; use smaller or fewer data files, or allow more memory",
		humanize.IBytes(uint64(need)), humanize.IBytes(uint64(left)))}
}

func heapBytes() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
