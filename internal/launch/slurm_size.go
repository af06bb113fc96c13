package launch

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/store"
)

// workerSize is what to ask Slurm for, where the user's options leave it open.
type workerSize struct {
	cores     int
	mebibytes int64 // to keep every core busy with the largest jobs
	least     int64 // to run the largest job alone
}

// workerOverhead is the memory, in MiB, that a worker gets beside that of its jobs.
const workerOverhead = 256

// allocation returns the MiB of which the script's nine tenths hold jobs of so many bytes.
func allocation(bytes int64) int64 { return (bytes>>20+1)*10/9 + workerOverhead }

// sizing holds what the launcher has learnt about the workers that its options give.
type sizing struct {
	options   sbatchOptions
	largest   bus.Resources // of any that has joined
	life      time.Duration // of the last that joined
	memoryCap int64         // in MiB, if Slurm has refused more
}

func (z *sizing) learn(w Worker) {
	z.largest, z.life = bus.Resources{Cores: max(z.largest.Cores, w.Budget.Cores), Memory: max(z.largest.Memory, w.Budget.Memory)}, w.Life
}

// refused lowers the memory to ask for: in steps to that of the largest job alone, and then below it.
func (z *sizing) refused(size workerSize) {
	if z.memoryCap = max(size.mebibytes*2/3, size.least); size.mebibytes == size.least {
		z.memoryCap = size.least - 1
	}
}

// whyUnfit says why no worker that could be submitted would run such jobs, or returns "".
func (z *sizing) whyUnfit(n store.Need) string {
	switch {
	case z.options.cores > 0 && n.Cores > max(z.options.cores, z.largest.Cores):
		return "raise -c in --slurm"
	case z.options.setMemory && z.largest.Memory > 0 && n.Memory > z.largest.Memory:
		return "raise the memory in --slurm, or leave it out"
	case z.memoryCap > 0 && allocation(n.Memory) > z.memoryCap:
		return "sbatch says that no node has so much memory, so choose another partition in --slurm"
	}
	return ""
}

// plan returns how many more workers the queued jobs could use and their size, and explains jobs that none could run.
// The scheduler explains those that are too long.
func (z *sizing) plan(state State) (workers int, size workerSize, unfit string) {
	needs := slices.Clone(state.Needs)
	for _, long := range state.Long {
		for i := range needs {
			if n := &needs[i]; z.life > 0 && long.Time >= z.life && n.Cores == long.Cores && n.Memory == long.Memory {
				alike := min(n.Jobs, long.Jobs)
				n.Jobs, long.Jobs = n.Jobs-alike, long.Jobs-alike
			}
		}
	}
	slices.SortFunc(needs, func(a, b store.Need) int { return cmp.Compare(b.Memory, a.Memory) })
	needs = slices.DeleteFunc(needs, func(n store.Need) bool {
		why := z.whyUnfit(n)
		if why != "" && unfit == "" && n.Jobs > 0 {
			unfit = fmt.Sprintf("no worker is submitted for %s of %s: %s", english.Plural(n.Jobs, "job", ""), n, why)
		}
		return why != "" || n.Jobs == 0
	})
	if len(needs) == 0 {
		return 0, size, unfit
	}
	cores := 0
	for _, n := range needs {
		cores, size.cores = cores+n.Jobs*n.Cores, max(size.cores, n.Cores)
	}
	each := max(size.cores, z.options.cores, z.largest.Cores)
	var bytes int64
	free := each
	for _, n := range needs {
		jobs := min(n.Jobs, free/n.Cores)
		bytes, free = bytes+int64(jobs)*n.Memory, free-jobs*n.Cores
	}
	size.mebibytes, size.least = allocation(bytes), allocation(needs[0].Memory)
	if z.memoryCap > 0 {
		size.mebibytes = min(size.mebibytes, z.memoryCap)
	}
	return (cores + each - 1) / each, size, unfit
}
