package launch

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/store"
)

// workerSize is what to ask Slurm for, beside the user's options. The zero value asks for nothing.
type workerSize struct {
	cores     int   // zero leaves them to Slurm
	mebibytes int64 // to keep every core busy with the largest jobs; zero leaves the memory to Slurm
	least     int64 // to run the largest job alone
	allMemory bool  // of the node, in place of mebibytes
}

// words returns the options of sbatch that ask for it.
func (size workerSize) words() (words []string) {
	if size.cores > 0 {
		words = append(words, fmt.Sprint("--cpus-per-task=", size.cores))
	}
	if size.allMemory || size.mebibytes > 0 {
		words = append(words, fmt.Sprintf("--mem=%dM", size.mebibytes))
	}
	return words
}

// workerOverhead is the memory, in MiB, that a worker gets beside that of its jobs.
const workerOverhead = 256

// allocation returns the MiB of which the script's nine tenths hold jobs of so many bytes.
func allocation(bytes int64) int64 {
	const tenthsForJobs = 9
	mebibytes := bytes/humanize.MiByte + 1
	return mebibytes*10/tenthsForJobs + workerOverhead
}

// siteLimits are what a site's refusals have shown. They are found by trial, since a filter may refuse anything.
type siteLimits struct {
	cores       int   // the most to ask for; zero if none were refused
	mebibytes   int64 // likewise
	noAllMemory bool
	learnt      time.Time
}

// lower makes the next request smaller than a refused one: the memory falls in steps to that of the largest job,
// then it is left out, and then the cores are. It returns false if the user's options alone were refused.
func (l *siteLimits) lower(refused workerSize) bool {
	switch {
	case refused.allMemory:
		l.noAllMemory = true
	case refused.mebibytes > 0:
		twoThirds := refused.mebibytes * 2 / 3
		next := max(twoThirds, refused.least)
		if refused.mebibytes == refused.least {
			next = refused.least - 1
		}
		l.mebibytes = min(next, cmp.Or(l.mebibytes, next))
	case refused.cores > 0: // so the memory may not have been at fault
		*l = siteLimits{cores: refused.cores - 1}
	default:
		return false
	}
	l.learnt = time.Now()
	return true
}

func (l *siteLimits) allowCores(n store.Need) bool { return l.cores == 0 || n.Cores <= l.cores }

func (l *siteLimits) allowMemory(n store.Need) bool {
	return l.mebibytes == 0 || allocation(n.Memory) <= l.mebibytes
}

// sizing holds what the launcher has learnt about the workers that its options give.
type sizing struct {
	options    sbatchOptions
	limits     siteLimits
	wholeNodes bool // Slurm gives each worker a node to itself

	// granted maps the cores asked for to those that the first such worker got. Later ones do not count: under
	// MaxMemPerCPU, memory for more cores would bring more cores again.
	granted     map[int]int
	mostCores   int           // of any worker that has joined
	givenMemory int64         // the most bytes of any for which the launcher named no figure
	life        time.Duration // of the last that joined
}

func (z *sizing) learn(asked workerSize, w Worker) {
	if z.granted == nil {
		z.granted = map[int]int{}
	}
	z.granted[asked.cores] = cmp.Or(z.granted[asked.cores], w.Budget.Cores)
	z.mostCores = max(z.mostCores, w.Budget.Cores)
	z.life = w.Life
	if asked.mebibytes == 0 {
		z.givenMemory = max(z.givenMemory, w.Budget.Memory)
	}
}

// exceedsGiven reports whether such jobs are known not to fit the memory that a worker gets without a figure.
func (z *sizing) exceedsGiven(n store.Need) bool {
	return z.givenMemory > 0 && n.Memory > z.givenMemory
}

// whyUnfit says why no worker that could be submitted would run such jobs, or returns "". Only a worker that has
// joined can show that, as Slurm may grant more than it is asked for.
func (z *sizing) whyUnfit(n store.Need) string {
	tooWide := z.mostCores > 0 && n.Cores > z.mostCores
	switch {
	case tooWide && z.options.cores > 0:
		return "raise -c in --slurm"
	case tooWide && !z.limits.allowCores(n):
		return "Slurm refuses so many cores, so lower threads or choose another partition in --slurm"
	case z.exceedsGiven(n) && z.options.setMemory:
		return "raise the memory in --slurm, or leave it out"
	case z.exceedsGiven(n) && !z.limits.allowMemory(n):
		return fmt.Sprintf("no node has so much memory, or the site does not let a job ask for it, and unasked a worker gets %s; "+
			"choose another partition in --slurm, or raise -c if memory comes with cores", humanize.IBytes(uint64(z.givenMemory)))
	}
	return ""
}

// demand is what the queued jobs ask of Slurm.
type demand struct {
	cores, workers int // that they could use
	size           workerSize
	unfit          string // explains jobs that no worker could run; the scheduler explains those that are too long
}

func (z *sizing) plan(state State) (d demand) {
	needs := z.shortEnough(state)
	slices.SortFunc(needs, func(a, b store.Need) int { return cmp.Compare(b.Memory, a.Memory) })
	needs = slices.DeleteFunc(needs, func(n store.Need) bool {
		why := z.whyUnfit(n)
		if why != "" && d.unfit == "" {
			d.unfit = fmt.Sprintf("no worker is submitted for %s of %s: %s", english.Plural(n.Jobs, "job", ""), n, why)
		}
		return why != ""
	})
	if len(needs) == 0 {
		return d
	}
	widest := 0
	for _, n := range needs {
		d.cores += n.Jobs * n.Cores
		widest = max(widest, n.Cores)
		if n.Cores > 1 && z.options.cores == 0 && z.limits.allowCores(n) {
			d.size.cores = max(d.size.cores, n.Cores)
		}
	}
	each := max(widest, z.options.cores, z.granted[d.size.cores])
	d.workers = (d.cores + each - 1) / each
	switch largest := needs[0]; {
	case z.options.setMemory:
	case z.wholeNodes && !z.limits.noAllMemory && !z.exceedsGiven(largest):
		d.size.allMemory = true
	case z.limits.allowMemory(largest):
		full := allocation(bytesToFill(each, needs))
		d.size.mebibytes = min(full, cmp.Or(z.limits.mebibytes, full))
		d.size.least = allocation(largest.Memory)
	}
	return d
}

// shortEnough returns the needs of the queued jobs, without those that would outlast a worker.
func (z *sizing) shortEnough(state State) []store.Need {
	needs := slices.Clone(state.Needs)
	for _, long := range state.Long {
		for i := range needs {
			if n := &needs[i]; z.life > 0 && long.Time >= z.life && n.Cores == long.Cores && n.Memory == long.Memory {
				alike := min(n.Jobs, long.Jobs)
				n.Jobs -= alike
				long.Jobs -= alike
			}
		}
	}
	return slices.DeleteFunc(needs, func(n store.Need) bool { return n.Jobs == 0 })
}

// bytesToFill returns the memory of the first jobs that fill so many cores.
func bytesToFill(cores int, needs []store.Need) (bytes int64) {
	for _, n := range needs {
		jobs := min(n.Jobs, cores/n.Cores)
		bytes += int64(jobs) * n.Memory
		cores -= jobs * n.Cores
	}
	return bytes
}
