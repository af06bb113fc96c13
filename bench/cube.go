package main

import (
	"fmt"
	"strconv"
)

// onCube is the work of peers/lscheme3_fftw.c.
func onCube(n int, method string) string {
	return fmt.Sprintf("params: {dim: 3, n: %d, guess: convex, guess_c: 0.1, method: %s}\nexclusive: true", n, method)
}

func (b *runner) cube() {
	var t comparison
	t.Columns = []string{"n", "iterations", "C in 3-D, s", "lscheme, s", "C / lscheme", "auto, s", "C / auto"}
	var finest solve
	for _, n := range []int{63, 100, 127, 200, 255} {
		var c, lscheme, auto solve
		s := b.alternate(
			timed(&c, func() solve { return b.peer(b.path("fftw3"), strconv.Itoa(n)) }),
			timed(&lscheme, func() solve { return b.solve(onCube(n, "lscheme")) }),
			timed(&auto, func() solve { return b.solve(onCube(n, "auto")) }),
		)
		b.agree(fmt.Sprint("lscheme in 3-D at n = ", n), lscheme, c, true)
		b.agree(fmt.Sprint("auto in 3-D at n = ", n), auto, c, false)
		cTime, lschemeTime, autoTime := s[0], s[1], s[2]
		t.addRow(n, c.Iterations, cTime, lschemeTime, cTime/lschemeTime, autoTime, cTime/autoTime)
		t.ratios = append(t.ratios, cTime/lschemeTime)
		finest = c
		if n == 255 {
			b.atLeast("C / auto in 3-D at n = 255", cTime/autoTime, 15)
		}
	}
	b.conclude("C / lscheme in 3-D", t, 2, 4)

	const n = 511
	grids := b.sweep(onCube(n, "auto")).memory / (bytesPerValue * n * n * n)
	auto := b.lastSolve()
	b.near("the error of auto in 3-D at n = 511, by second order from n = 255,", auto.Error, finest.Error/4, 0.01)
	b.atMost(fmt.Sprintf("grids of memory for auto in 3-D at n = %d (%.3g s)", n, auto.Seconds), grids, 6)
}
