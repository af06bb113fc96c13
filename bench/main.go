// Bench runs masweep and its peers in turn, and prints the tables of docs/performance.md.
//
// From the root of a clone, on an otherwise idle machine:
//
//	go run ./bench [-rounds 5] [PART...]
//
// It needs the release in git, a C compiler with OpenMP, FFTW, and Python with SciPy, psutil and dask.distributed. It
// exits with status 1 if a target is missed, or if a peer's answer differs from masweep's.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
)

type part struct {
	name string
	run  func(*runner)
}

var parts = []part{
	{"solver", (*runner).solver},
	{"threads", (*runner).threads},
	{"model", (*runner).model},
	{"amg", (*runner).amg},
	{"memory", (*runner).memory},
	{"jobs", (*runner).jobs},
	{"fill", (*runner).fill},
	{"cube", (*runner).cube},
	{"singular", (*runner).singular},
	{"transport", (*runner).transport},
	{"laguerre", (*runner).laguerre},
	{"release", (*runner).release},
}

// runner holds a run's tools and findings. After its first error it runs nothing more.
type runner struct {
	dir, python string
	coordinator string // the program that runs the sweeps
	rounds      int
	err         error

	targets table.Table
	missed  int
}

func main() {
	log.SetFlags(0)
	b := &runner{targets: table.Table{Columns: []string{"measure", "result", "target", "met"}}}
	flag.IntVar(&b.rounds, "rounds", 5, "runs of each program, of which the median counts")
	flag.StringVar(&b.python, "python", "/usr/bin/python3", "the Python that has SciPy and Dask")
	flag.Parse()
	if err := b.run(flag.Args()); err != nil {
		log.Fatal("bench: ", err)
	}
}

func (b *runner) run(chosen []string) (err error) {
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return fmt.Errorf("there is no part %q; choose from %s", name, strings.Join(names, ", "))
		}
	}
	if b.rounds < 1 {
		return fmt.Errorf("-rounds must be at least 1, not %d", b.rounds)
	}
	if b.dir, err = os.MkdirTemp("", "masweep-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	b.build()
	log.Printf("%d cores; the median of %d rounds", solver.Cores(), b.rounds)
	for _, p := range parts {
		if b.err == nil && (len(chosen) == 0 || slices.Contains(chosen, p.name)) {
			log.Printf("measuring: %s", p.name)
			p.run(b)
		}
	}
	b.print(b.targets)
	if b.err == nil && b.missed > 0 {
		return fmt.Errorf("%d of %d targets were missed", b.missed, len(b.targets.Rows))
	}
	return b.err
}

func (b *runner) print(t table.Table) {
	if b.err == nil {
		b.err = t.Write(os.Stdout, table.Markdown)
		fmt.Println()
	}
}

func (b *runner) atLeast(measure string, result, target float64) {
	b.judge(measure, result, fmt.Sprint("≥ ", target), result >= target)
}

func (b *runner) atMost(measure string, result, target float64) {
	b.judge(measure, result, fmt.Sprint("≤ ", target), result <= target)
}

func (b *runner) judge(measure string, result float64, target string, met bool) {
	verdict := "yes"
	if !met {
		verdict = "no"
		b.missed++
	}
	b.targets.Add(table.Text(measure), formatNumber(result), table.Text(target), table.Text(verdict))
}

func formatNumber(x float64) table.Cell { return table.Rounded(x, "%.3g") }

// alternate takes the measurements in turn, round after round, and returns the median of each.
func (b *runner) alternate(measurements ...func() float64) []float64 {
	samples := make([][]float64, len(measurements))
	for range b.rounds {
		for i, measure := range measurements {
			samples[i] = append(samples[i], measure())
		}
	}
	medians := make([]float64, len(samples))
	for i, s := range samples {
		medians[i] = stats.Median(s)
	}
	return medians
}
