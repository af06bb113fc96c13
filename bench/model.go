package main

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/masweep/masweep/bench/internal/cases"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
)

// model prints what each case would gain from more cores, beside what it does gain from a second one.
func (b *runner) model() {
	b.exec("go", "build", "-tags", "model", "-o", b.path("model"), "./bench/model")
	t := table.Table{Columns: []string{"work", "2 cores, measured", "2 cores, model", "16 cores", "64 cores"}}
	for _, c := range cases.Scaling {
		b.secondsOn(c, 2)() // does not count, for the reason given at [runner.release]
		seconds := b.alternate(b.secondsOn(c, 1), b.secondsOn(c, 2))
		gains := b.alternate(b.modelledGain(c, 2), b.modelledGain(c, 16), b.modelledGain(c, 64))
		measured, two, sixteen, sixtyFour := seconds[0]/seconds[1], gains[0], gains[1], gains[2]
		t.Add(table.Text(c.Name), formatNumber(measured), formatNumber(two), formatNumber(sixteen), formatNumber(sixtyFour))
		b.atLeast("modelled gain on 16 cores for "+c.Name, sixteen, c.Target)
	}
	b.print(t)
}

func (b *runner) modelledGain(c cases.Case, cores int) func() float64 {
	return func() (gain float64) {
		e := b.exec(b.path("model"), "-cores", strconv.Itoa(cores), c.Key)
		if b.err == nil {
			_, b.err = fmt.Sscan(string(e.output), &gain)
		}
		return gain
	}
}

func (b *runner) secondsOn(c cases.Case, threads int) func() float64 {
	c.Settings.Threads = threads
	return func() float64 {
		if b.err != nil {
			return 0
		}
		var p solver.Problem
		p, b.err = c.Problem()
		began := time.Now()
		if b.err == nil {
			_, b.err = solver.Solve(context.Background(), p, c.Settings)
		}
		return time.Since(began).Seconds()
	}
}
