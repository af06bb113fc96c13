package solver

import (
	"runtime"
	"testing"
	"testing/fstest"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/team"
)

// newTestSolve returns a solve at its initial guess, and its method.
func newTestSolve(t *testing.T, p Problem, s Settings) (*solve, nonlinear.Method) {
	t.Helper()
	task := newTask(p, s)
	threads, arena := team.New(t.Context(), task.size.Threads), new(grid.Arena)
	t.Cleanup(arena.Release)
	t.Cleanup(threads.Close)
	v, err := newSolve(task, Options{}, threads, arena)
	if err != nil {
		t.Fatal(err)
	}
	method, err := v.start(task.plan(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	return v, method
}

func TestIterationsDoNotAllocate(t *testing.T) {
	for _, s := range []Settings{{}, {Method: Guarded, Anderson: 2}, {Method: Local, Guess: SaddleGuess}, {Linear: PCGAMG}} {
		s.N, s.Threads = parallelN, 2
		s = s.WithDefaults()
		v, method := newTestSolve(t, curvature, s)
		allocs := testing.AllocsPerRun(8, func() {
			if _, err := method.Step(); err != nil {
				t.Error(err)
			}
			v.sys.Solution().Size()
		})
		if allocs != 0 {
			t.Errorf("%s: %g allocations an iteration", s.label(), allocs)
		}
	}
}

// checkEstimate counts all that a solve allocates, on the heap and beside it, and returns that in grids.
func checkEstimate(t *testing.T, p Problem, s Settings) float64 {
	t.Helper()
	s = s.on(p)
	mustSolve(t, gaussian, Settings{N: s.N, MaxIterations: 1}) // builds the shared tables
	estimate := Estimate(p, s).Memory
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	v, method := newTestSolve(t, p, s)
	if _, err := v.run(method); err != nil {
		t.Fatal(err)
	}
	runtime.ReadMemStats(&after)
	used := float64(after.TotalAlloc-before.TotalAlloc) + float64(v.sys.Solution().Arena.Mapped())
	if ratio := float64(estimate) / used; ratio < 1/1.5 || ratio > 1.5 {
		t.Errorf("%s, %d threads: the estimate is %.2f times the %g bytes used", s.label(), s.Threads, ratio, used)
	}
	return used / float64(8*(s.N+2)*(s.N+2))
}

func TestMemory(t *testing.T) {
	for _, n := range []int{3, 30, 100, 520, 1030} {
		for _, threads := range []int{1, 8} {
			if grids := checkEstimate(t, gaussian, Settings{N: n, Threads: threads, MaxIterations: 2}); n >= 100 && grids > 6 {
				t.Errorf("n = %d, %d threads: %.1f grids", n, threads, grids)
			}
		}
	}
	for _, s := range variants() {
		s.N, s.MaxIterations, s.LinearTol = 200, 1, 0.1
		if s.Linear == GreenDense {
			s.N = 30
		} else if s.Method == Auto {
			s.N = 2100 // where the coarse meshes take their memory as the fine one does
		}
		checkEstimate(t, gaussian, s)
	}
	checkEstimate(t, unitF, Settings{N: 150, Method: Auto})
	checkEstimate(t, compiled(t, Formulas{Source: "1+x*y", Target: "1+x"}), Settings{N: 600})
	checkEstimate(t, compiled(t, Formulas{Source: spot, Target: "1"}), Settings{N: 150})
	if got := Estimate(gaussian, Settings{N: 1000, Linear: GreenDense}).Memory; got < 8e12 || got > 9e12 {
		t.Errorf("green-dense at n = 1000 is put at %d bytes", got)
	}
}

func TestEstimateDoesNotAllocate(t *testing.T) {
	var cost Cost
	if allocs := testing.AllocsPerRun(10, func() { cost = Estimate(gaussian, Settings{N: MaxN}) }); allocs != 0 {
		t.Errorf("%g allocations", allocs)
	}
	if !cost.Parallel || cost.Memory < 3*8*MaxN*MaxN || Estimate(gaussian, Settings{N: 100}).Parallel {
		t.Errorf("the largest grid costs %+v, or a small one is parallel", cost)
	}
}

func TestEstimateSurvivesAPanic(t *testing.T) {
	p, s := Funcs{F: func(_, _ float64) float64 { panic("no f") }, Boundary: constant(0)}, Settings{N: 200, Method: Auto}
	if got, want := Estimate(p, s), Estimate(gaussian, s); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func BenchmarkEstimate(b *testing.B) {
	for b.Loop() {
		Estimate(gaussian, Settings{N: 500})
	}
}

func TestQuota(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  int
	}{
		"no cgroups": {nil, 8},
		"v2, none":   {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cpu.max": "max 100000\n"}, 8},
		"v2, half":   {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cpu.max": "50000 100000\n"}, 1},
		"v2, parent": {map[string]string{
			"proc/self/cgroup":          "0::/a/b\n",
			"sys/fs/cgroup/a/cpu.max":   "350000 100000\n",
			"sys/fs/cgroup/a/b/cpu.max": "600000 100000\n",
		}, 3},
		"v1, container": {map[string]string{
			"proc/self/cgroup":                            "5:memory:/x\n4:cpu,cpuacct:/docker/x\n",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us":  "200000\n",
			"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
		}, 2},
		"v1, none": {map[string]string{
			"proc/self/cgroup":                    "4:cpu:/\n",
			"sys/fs/cgroup/cpu/cpu.cfs_quota_us":  "-1\n",
			"sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
		}, 8},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := withinQuota(root, 8); got != c.want {
			t.Errorf("%s: %d cores, want %d", name, got, c.want)
		}
	}
}
