package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
)

const bytesPerValue = 8

// timed returns a measurement of a solve's seconds, which keeps the solve's last answer.
func timed(last *solve, run func() solve) func() float64 {
	return func() float64 {
		*last = run()
		return last.Seconds
	}
}

// agree checks that two programs found one solution, as nearly as the stop rule determines it.
func (b *runner) agree(what string, got, want solve, sameIteration bool) {
	const relative, absolute = 1e-4, 1e-11
	errorsDiffer := math.Abs(got.Error-want.Error) > relative*want.Error+absolute
	countsDiffer := sameIteration && got.Iterations != want.Iterations
	if b.err == nil && (errorsDiffer || countsDiffer) {
		b.err = fmt.Errorf("%s gives %+v, and its peer %+v", what, got, want)
	}
}

// near checks a figure against a known value, within a relative tolerance.
func (b *runner) near(what string, got, want, tolerance float64) {
	if b.err == nil && !(math.Abs(got/want-1) < tolerance) {
		b.err = fmt.Errorf("%s should be within %g%% of %g, but is %g", what, 100*tolerance, want, got)
	}
}

// A comparison is a table of times, with the peer's time over masweep's for each row.
type comparison struct {
	table.Table
	ratios []float64
}

func (c *comparison) addRow(n, iterations int, numbers ...float64) {
	row := []table.Cell{table.Int(n), table.Int(iterations)}
	for _, x := range numbers {
		row = append(row, formatNumber(x))
	}
	c.Add(row...)
}

// conclude prints a comparison, and judges its least ratio and the geometric mean.
func (b *runner) conclude(measure string, c comparison, least, mean float64) {
	logSum := 0.0
	for _, ratio := range c.ratios {
		logSum += math.Log(ratio)
	}
	b.print(c.Table)
	b.atLeast(measure+", least", slices.Min(c.ratios), least)
	b.atLeast(measure+", geometric mean", math.Exp(logSum/float64(len(c.ratios))), mean)
}

// A work is a solve that has no peer, and so checks its own answer.
type work struct {
	name string
	most float64 // in units of Y
	run  func() solve
}

// timeInY prints and judges times in units of Y: the time of the C peer in 2-D at n = 1023.
func (b *runner) timeInY(works []work) {
	answers := make([]solve, len(works))
	var measurements []func() float64
	for i, w := range works {
		measurements = append(measurements, timed(&answers[i], w.run))
	}
	s := b.alternate(append(measurements, func() float64 { return b.fftw(1023).Seconds })...)
	y := s[len(works)]

	t := table.Table{Columns: []string{"work", "iterations", "seconds", fmt.Sprintf("in Y = %.3g s", y)}}
	for i, w := range works {
		t.Add(table.Text(w.name), table.Int(answers[i].Iterations), formatNumber(s[i]), formatNumber(s[i]/y))
		b.atMost("Y for "+w.name, s[i]/y, w.most)
	}
	b.print(t)
}

// meshes include those on which the C peer does best, where n+1 has only small factors.
var meshes = []int{100, 255, 500, 719, 1000, 1008, 1023, 1535, 2047}

func (b *runner) solver() {
	var t comparison
	t.Columns = []string{"n", "iterations", "SciPy, s", "C, s", "lscheme, s", "C / lscheme", "auto, s", "C / auto"}
	for _, n := range meshes {
		var scipy, c, lscheme, auto solve
		s := b.alternate(
			timed(&scipy, func() solve { return b.scipy(n) }),
			timed(&c, func() solve { return b.fftw(n) }),
			timed(&lscheme, func() solve { return b.masweep(n, "") }),
			timed(&auto, func() solve { return b.masweep(n, "method: auto") }),
		)
		b.agree(fmt.Sprint("lscheme at n = ", n), lscheme, c, true)
		b.agree(fmt.Sprint("lscheme at n = ", n), lscheme, scipy, true)
		b.agree(fmt.Sprint("auto at n = ", n), auto, c, false)
		scipyTime, cTime, lschemeTime, autoTime := s[0], s[1], s[2], s[3]
		t.addRow(n, c.Iterations, scipyTime, cTime, lschemeTime, cTime/lschemeTime, autoTime, cTime/autoTime)
		t.ratios = append(t.ratios, cTime/lschemeTime)
		if n == 1000 || n == 2047 {
			b.atLeast(fmt.Sprint("C / auto at n = ", n), cTime/autoTime, 10)
		}
	}
	b.conclude("C / lscheme", t, 3.5, 3.5)
}

func (b *runner) threads() {
	speedUp := func(n int) float64 {
		s := b.alternate(
			func() float64 { return b.masweep(n, "threads: 1").Seconds },
			func() float64 { return b.masweep(n, "threads: 2").Seconds },
		)
		return s[0] / s[1]
	}
	b.atLeast("one core / two at n = 1023", speedUp(1023), 1.7)
	b.atLeast("one core / two at n = 400, the least that uses two", speedUp(400), 1)
}

func (b *runner) amg() {
	var scipy, amg solve
	s := b.alternate(
		timed(&scipy, func() solve { return b.scipy(500) }),
		timed(&amg, func() solve { return b.masweep(500, "linear: pcg-amg") }),
	)
	b.agree("pcg-amg", amg, scipy, false)
	b.atMost("pcg-amg / SciPy with its DST at n = 500", s[1]/s[0], 2)
}

func (b *runner) memory() {
	const n = 8191
	for _, c := range []struct {
		method string
		most   float64
	}{{"auto", 12}, {"lscheme", 6}} {
		grids := b.sweep(problem(n, "method: "+c.method)).memory / (bytesPerValue * n * n)
		b.atMost(fmt.Sprintf("grids of memory for %s at n = %d (%.3g s)", c.method, n, b.lastSolve().Seconds), grids, c.most)
	}
}

func (b *runner) jobs() {
	const tiny = 20_000
	text := fmt.Sprintf("params: {n: 3, eta: {from: 1.1, to: 1.2, count: %d}}", tiny)
	rates := b.alternate(func() float64 { return tiny / b.sweep(text).seconds }, b.dask)
	b.atLeast(fmt.Sprintf("tiny jobs (%.0f a second) / Dask's no-op tasks (%.0f)", rates[0], rates[1]), rates[0]/rates[1], 15)

	for _, c := range []struct{ kind, text string }{
		{"one core", "params: {n: 250, guess: convex, guess_c: 12}\nrepeats: " + fmt.Sprint(100*solver.Cores())},
		{"all cores", fmt.Sprintf("params: {n: 800, guess: convex, guess_c: 1, threads: %d}\nrepeats: 100", solver.Cores())},
	} {
		var last share
		busy := b.alternate(func() float64 {
			b.sweep(c.text)
			last = query[share](b, `SELECT avg(seconds) AS seconds,
				sum(seconds * threads) / (86400 * (julianday(max(finished_at)) - julianday(min(started_at)))) AS busy FROM results`)
			return last.Busy / float64(solver.Cores())
		})
		b.atLeast(fmt.Sprintf("%% of core time in solves of %.0f ms on %s", 1000*last.Seconds, c.kind), 100*busy[0], 95)
	}
	single := b.alternate(func() float64 { return b.sweep("params: {n: 10}").seconds })
	b.atMost("seconds to run a sweep of one job", single[0], 0.3)
}
