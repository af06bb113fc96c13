// Survey solves seeded families of random problems, and prints how often masweep is right.
//
//	go run ./survey [-seeds 250] [-first 0] [-family NAME]... [-dim 2] [-v] [PART...]
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/survey"
)

type part struct {
	name string
	run  func(context.Context, survey.Sample) ([]survey.Rate, error)
}

var parts = []part{
	{"auto", survey.Convergence},
	{"bars", survey.Bars},
	{"flags", survey.Flags},
	{"hints", survey.Hints},
}

func main() {
	log.SetFlags(0)
	var sample survey.Sample
	flag.IntVar(&sample.Count, "seeds", 250, "problems of each family")
	flag.IntVar(&sample.First, "first", 0, "the first seed")
	flag.Func("family", "try only this family; may be repeated", func(name string) error {
		sample.Families = append(sample.Families, name)
		return nil
	})
	flag.IntVar(&sample.Dim, "dim", 0, "skip the seeds whose problems have another dimension")
	verbose := flag.Bool("v", false, "list the failures")
	flag.Parse()
	if err := run(flag.Args(), sample, *verbose); err != nil {
		log.Fatal("survey: ", err)
	}
}

func run(chosen []string, sample survey.Sample, verbose bool) error {
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return fmt.Errorf("there is no part %q; choose from %s", name, names)
		}
	}
	if err := sample.Validate(); err != nil {
		return err
	}
	t := table.Table{Columns: []string{"claim", "trials", "failures", "held, %"}}
	for _, p := range parts {
		if len(chosen) > 0 && !slices.Contains(chosen, p.name) {
			continue
		}
		log.Printf("measuring: %s", p.name)
		rates, err := p.run(context.Background(), sample)
		if err != nil {
			return err
		}
		for _, rate := range rates {
			if rate.Trials == 0 {
				continue
			}
			t.Add(table.Text(rate.Name), table.Int(rate.Trials), table.Int(len(rate.Failures)), table.Rounded(100*rate.Share(), "%.1f"))
			if verbose {
				for _, failure := range rate.Failures {
					log.Print(failure)
				}
			}
		}
	}
	return t.Write(os.Stdout, table.Markdown)
}
