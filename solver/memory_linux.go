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
	var pages [6]uint64 // the first is the whole address space, and the last its data
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(text), &pages[0], &pages[1], &pages[2], &pages[3], &pages[4], &pages[5]) // unknown counts as none
	}
	left := uint64(math.MaxInt64)
	for resource, used := range map[int]uint64{syscall.RLIMIT_AS: pages[0], syscall.RLIMIT_DATA: pages[5]} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil {
			left = min(left, max((limit.Cur-min(limit.Cur, used*uint64(os.Getpagesize())))/4*3, 1))
		}
	}
	return left
})
