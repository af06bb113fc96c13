//go:build model

// Model prints what solves would gain from many cores. `go run ./bench model` judges its figures.
//
//	go run -tags model ./bench/model [-cores 16] [-v] [CASE...]
//
// With -v it lists the loops that take the most modelled time, each with the serial time before it.
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"maps"
	"slices"

	"github.com/masweep/masweep/bench/internal/cases"
	"github.com/masweep/masweep/solver"
)

func main() {
	log.SetFlags(0)
	cores := flag.Int("cores", 16, "the size of the team")
	verbose := flag.Bool("v", false, "list where the time goes")
	flag.Parse()
	for _, c := range cases.Scaling {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), c.Key) {
			report(c, *cores, *verbose)
		}
	}
}

func report(c cases.Case, cores int, verbose bool) {
	const listed = 14
	p, err := c.Problem()
	if err != nil {
		log.Fatal("model: ", err)
	}
	c.Settings.Threads = cores
	var r solver.Result
	m := solver.Model(func() { r, err = solver.Solve(context.Background(), p, c.Settings) })
	if err != nil || r.Status != solver.Converged {
		log.Fatalf("model: %s ends as %q: %s %v", c.Key, r.Status, r.Message, err)
	}
	fmt.Printf("%.3f is the gain of %s, from %.3f s in %d steps\n", m.Gain(), c.Key, m.OneCore.Seconds(), r.Iterations)
	if !verbose {
		return
	}
	names := slices.SortedFunc(maps.Keys(m.Sites), func(a, b string) int {
		return cmp.Compare(m.Sites[b].Before+m.Sites[b].AllCores, m.Sites[a].Before+m.Sites[a].AllCores)
	})
	fmt.Println("ms before  ms on all  ms on one    loops")
	for _, name := range names[:min(listed, len(names))] {
		s := m.Sites[name]
		fmt.Printf("%9.1f %10.1f %10.1f %8d  %s\n", 1e3*s.Before.Seconds(), 1e3*s.AllCores.Seconds(), 1e3*s.OneCore.Seconds(), s.Loops, name)
	}
}
