package solver

import (
	"fmt"
	"math"
	"os"
	"sync"
	"syscall"
)

// withinLimits returns three quarters of what the process's limits left when it was first called.
// The limits count address space, of which the Go runtime takes more than it uses.
var withinLimits = sync.OnceValue(func() uint64 {
	use := readUse()
	left := uint64(math.MaxInt64)
	for resource, used := range map[int]uint64{syscall.RLIMIT_AS: use.addressSpace, syscall.RLIMIT_DATA: use.data} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil {
			left = min(left, max((limit.Cur-min(limit.Cur, used))/4*3, 1))
		}
	}
	return left
})

// memoryUse holds the bytes that the process has taken.
type memoryUse struct{ addressSpace, resident, data uint64 }

// readUse counts what is unknown as nothing.
func readUse() (use memoryUse) {
	text, _ := os.ReadFile("/proc/self/statm")
	var unused uint64
	_, _ = fmt.Sscan(string(text), &use.addressSpace, &use.resident, &unused, &unused, &unused, &use.data)
	page := uint64(os.Getpagesize())
	return memoryUse{page * use.addressSpace, page * use.resident, page * use.data}
}

func resident() int64 { return int64(readUse().resident) }
