package main

import (
	"fmt"
	"slices"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
)

// fill compares the scheduler's choice of threads with each fixed number: the powers of two, and every core.
func (b *runner) fill() {
	choices := []string{""}
	t := table.Table{Columns: []string{"n", "jobs", "chosen, s"}}
	for threads := 1; threads < 2*solver.Cores(); threads *= 2 {
		fixed := fmt.Sprint("threads: ", min(threads, solver.Cores()))
		choices = append(choices, ", "+fixed)
		t.Columns = append(t.Columns, fixed+", s")
	}
	for _, c := range []struct{ n, jobs int }{{400, 200}, {1023, 40}} {
		var measurements []func() float64
		for _, choice := range choices {
			text := fmt.Sprintf("params: {n: %d, guess: convex, guess_c: 1%s}\nrepeats: %d", c.n, choice, c.jobs)
			measurements = append(measurements, func() float64 { return b.sweep(text).seconds })
		}
		seconds := b.alternate(measurements...)
		row := []table.Cell{table.Int(c.n), table.Int(c.jobs)}
		for _, s := range seconds {
			row = append(row, formatNumber(s))
		}
		t.Add(row...)
		b.atMost(fmt.Sprintf("chosen threads / the best fixed, %d jobs at n = %d", c.jobs, c.n), seconds[0]/slices.Min(seconds[1:]), 1.05)
	}
	b.print(t)
}
