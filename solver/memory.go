package solver

import (
	"context"
	"fmt"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"

	"github.com/masweep/masweep/solver/internal/auto"
)

// Memory returns the bytes that this process may use: the least of the machine's, its cgroup's,
// and what its limits on address space and data (ulimit -v and -d) leave. They are measured once.
func Memory() (int64, error) {
	total, err := systemMemory()
	if err != nil {
		return 0, fmt.Errorf("find the size of memory: %w", err)
	}
	return int64(min(total, withinLimits())), nil
}

var systemMemory = sync.OnceValues(func() (uint64, error) {
	total, err := memlimit.FromSystem()
	if limit, err := memlimit.FromCgroup(); err == nil {
		total = min(total, limit)
	}
	return total, err
})

// checkMemory refuses a solve that would exhaust the machine. Small ones skip the system calls.
func (t task) checkMemory(ctx context.Context, plan *auto.Plan) error {
	const fewNodes = 64 * 64
	if t.size.Nodes() < fewNodes && t.settings.MaxIterations < auto.SpareMemory/bytesPerStep {
		return nil
	}
	need := t.cost(ctx, plan).Memory
	if need < auto.SpareMemory {
		return nil
	}
	if have, err := Memory(); err == nil && need > have {
		return errorf(ReasonOutOfMemory, "the solve needs %s of memory, and this process may use %s",
			humanize.IBytes(uint64(need)), humanize.IBytes(uint64(have)))
	}
	return nil
}

// checkGrowth refuses a change of method in mid-solve that would exhaust the machine.
func checkGrowth(bytes int64) error {
	if bytes < auto.SpareMemory {
		return nil
	}
	have, err := Memory()
	if left := have - resident(); err == nil && bytes > left {
		return errorf(ReasonOutOfMemory, "the solve needs %s more memory to change its method, and this process has %s left",
			humanize.IBytes(uint64(bytes)), humanize.IBytes(uint64(max(left, 0))))
	}
	return nil
}
