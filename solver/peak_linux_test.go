package solver

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
)

var (
	peakSeeds = flag.Int("peak-seeds", len(peakFamilies), "how many random problems TestEstimatesOfRandomProblems solves")
	firstPeak = flag.Int("peak-first", 0, "the first seed of TestEstimatesOfRandomProblems")
)

// peakSeedVariable makes the test's program solve the problem of one seed, and print what that took.
const peakSeedVariable = "MASWEEP_PEAK_SEED"

// processBytes is what a process takes once, for all its solves: the huge pages in which small arrays lie.
const processBytes = 8 << 20

// A draw makes the random parts of a problem.
type draw struct{ *rand.Rand }

func (d draw) between(lo, hi float64) float64 { return lo + (hi-lo)*d.Float64() }

// spread is uniform in the logarithm.
func (d draw) spread(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.Float64()) }

func (d draw) size(lo, hi int) int { return lo + d.IntN(hi-lo) }

func (d draw) distanceSquared() string {
	return fmt.Sprintf("((x-%.2f)^2+(y-%.2f)^2)", d.between(0.3, 0.7), d.between(0.3, 0.7))
}

func (d draw) bell() string {
	return fmt.Sprintf("%.3g+exp(-%.3g*%s)", d.spread(0.005, 3), d.spread(3, 60), d.distanceSquared())
}

func (d draw) disk(background float64) string {
	return fmt.Sprintf("%.3g+(%s<%.3f)", background, d.distanceSquared(), d.between(0.03, 0.09))
}

func (d draw) convex(z string) string {
	return fmt.Sprintf("exp(%.3g*%s%s)+%.3g*(x+y)^2", d.spread(0.3, 3), d.distanceSquared(), z, d.spread(0.01, 10))
}

func (d draw) method() Settings {
	choices := []Settings{
		{}, {Method: Local, Anderson: 1 + d.IntN(5)}, {Method: Guarded, Linear: PCGAMG}, {Linear: Direct},
		{Method: NewtonSqrt}, {Method: NewtonSqrt, Linear: Direct}, {Method: Newton, Linear: GMRESDST}, {Method: NewtonSqrt, Linear: GMRESILU},
	}
	s := choices[d.IntN(len(choices))]
	s.MaxIterations = 12
	return s
}

const roundDomain, roundBody = "(x-0.5)^2+(y-0.5)^2<0.24", "(x-0.5)^2+(y-0.5)^2+(z-0.5)^2<0.24"

var peakFamilies = []func(d draw) (Formulas, Settings){
	func(d draw) (Formulas, Settings) {
		return Formulas{Exact: d.convex("")}, Settings{N: d.size(600, 900), Method: Auto}
	},
	func(d draw) (Formulas, Settings) {
		f := Formulas{F: d.bell(), Boundary: fmt.Sprintf("%.3g*(x^2+y^2)", max(d.between(-0.5, 0.5), 0))}
		return f, Settings{N: d.size(250, 400), Method: Auto}
	},
	func(d draw) (Formulas, Settings) {
		return Formulas{Exact: d.convex(""), Inside: roundDomain}, Settings{N: d.size(250, 400), Method: Auto}
	},
	func(d draw) (Formulas, Settings) {
		return Formulas{Exact: d.convex("+z^2/2"), Z1: 1, Inside: []string{"", roundBody}[d.IntN(2)]}, Settings{N: d.size(40, 60), Method: Auto}
	},
	func(d draw) (Formulas, Settings) {
		s := d.method()
		s.N = d.size(200, 300)
		return Formulas{Exact: d.convex(""), Inside: []string{"", roundDomain}[d.IntN(2)]}, s
	},
	func(d draw) (Formulas, Settings) {
		f := []Formulas{{Exact: d.convex("")}, {F: d.bell(), Boundary: "0"}, {F: d.bell(), Boundary: "0", Inside: roundDomain}}
		return f[d.IntN(len(f))], Settings{N: d.size(150, 250), Scheme: Monotone, StencilWidth: 1 + d.IntN(4)}
	},
	func(d draw) (Formulas, Settings) {
		return Formulas{Source: d.bell(), Target: "1"}, Settings{N: d.size(300, 500)}
	},
	func(d draw) (Formulas, Settings) {
		return Formulas{Source: "1", Target: d.bell()}, Settings{N: d.size(300, 500)}
	},
	func(d draw) (Formulas, Settings) {
		return Formulas{Source: d.disk(max(d.between(-0.5, 1), 0)), Target: "1"}, Settings{N: d.size(150, 250)}
	},
	func(d draw) (Formulas, Settings) {
		return Formulas{Source: d.bell(), Target: d.disk(d.spread(0.02, 3))}, Settings{N: d.size(150, 250)}
	},
	func(d draw) (Formulas, Settings) {
		sources := []string{"1", d.bell(), d.disk(0)}
		f := Formulas{Source: sources[d.IntN(len(sources))], Target: d.disk(max(d.between(-1, 1), 0))}
		return f, Settings{N: d.size(200, 330), Scheme: Laguerre, MaxIterations: 3}
	},
}

func peakProblem(seed int) (Formulas, Settings) {
	f, s := peakFamilies[seed%len(peakFamilies)](draw{rand.New(rand.NewPCG(uint64(seed), 17))})
	s.Threads = 1
	return f, s
}

// statusBytes returns a figure of the process's status, in bytes.
func statusBytes(t *testing.T, name string) int64 {
	t.Helper()
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(string(status), name+":")
	var kibibytes int64
	if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
		t.Fatal(err)
	}
	return kibibytes << 10
}

// Each problem is solved in a process of its own, whose peak the system measures.
func TestEstimatesOfRandomProblems(t *testing.T) {
	if seed, err := strconv.Atoi(os.Getenv(peakSeedVariable)); err == nil {
		f, s := peakProblem(seed)
		p := compiled(t, f)
		before := statusBytes(t, "VmRSS") - statusBytes(t, "RssFile")
		mustSolve(t, p, s)
		fmt.Println(statusBytes(t, "VmHWM") - statusBytes(t, "RssFile") - before)
		return
	}
	for seed := *firstPeak; seed < *firstPeak+*peakSeeds; seed++ {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), fmt.Sprint(peakSeedVariable, "=", seed))
		output, err := child.Output()
		var peak float64
		if _, unread := fmt.Sscan(string(output), &peak); err != nil || unread != nil {
			t.Fatalf("seed %d: %v: %s", seed, err, output)
		}
		f, s := peakProblem(seed)
		estimate := float64(Estimate(compiled(t, f), s).Memory)
		t.Logf("seed %d: the estimate is %.2f times the %.0f MB taken", seed, estimate/peak, peak/1e6)
		if estimate > 1.5*peak || 1.5*estimate < peak-processBytes {
			t.Errorf("seed %d: %.0f MB were estimated and %.0f MB taken, for %+v with %s", seed, estimate/1e6, peak/1e6, f, s.label())
		}
	}
}

// Under this limit multigrid fits, but the factors that replace it do not.
func TestAChangeOfMethodThatDoesNotFitIsRefused(t *testing.T) {
	within := withinLimits
	defer func() { withinLimits = within }()
	p, s := compiled(t, Formulas{Source: spot, Target: "1"}), Settings{N: 330, Method: NewtonSqrt}
	_, err := SolveWith(t.Context(), p, s, Options{OnStep: func(int, Step) {
		withinLimits = func() uint64 { return uint64(resident()) }
	}})
	var refusal *Error
	if !errors.As(err, &refusal) || refusal.Reason != ReasonOutOfMemory || !strings.Contains(err.Error(), "to change its method") {
		t.Errorf("got %v", err)
	}
}
