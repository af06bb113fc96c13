package survey

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/masweep/masweep/internal/base/stats"
)

// A barTally holds the error bars of one family.
type barTally struct {
	covers, unwarned Rate
	widths           []float64 // of the bars without a warning, over the error of the finest value
}

func newBarTally(name string) *barTally {
	return &barTally{covers: Rate{Name: "bars cover: " + name}, unwarned: Rate{Name: "bars carry no warning: " + name}}
}

// add judges each run of three or more successive meshes. Nearly equal ones count for coverage, but may well carry a warning.
func (t *barTally) add(r refinement) {
	for kind, series := range r.Series {
		for len(series.Meshes) >= 3 {
			for i, truth := range r.Truth {
				if math.IsNaN(truth) {
					continue
				}
				for k, e := range series.Limits(i) {
					if e.Verdict == stats.TooFew {
						continue
					}
					what := fmt.Sprintf("%s, quantity %d, %d to %d cells", r.Name, i, series.Meshes[0].Cells, series.Meshes[k].Cells)
					if kind != nearlyEqual {
						t.unwarned.Count(!e.Verdict.Doubtful(), "%s: %s", what, e.Verdict)
					}
					t.cover(what, e, series.Meshes[k].Values[i], truth)
				}
			}
			series.Meshes = series.Meshes[1:]
		}
	}
}

func (t *barTally) cover(what string, e stats.Extrapolation, value, truth float64) {
	if e.Verdict.Doubtful() {
		return
	}
	off := max(math.Abs(value-truth), math.Abs(e.Limit-truth))
	t.covers.Count(off <= e.Error, "%s: %s at order %.2f, but %.2g bars from the truth", what, e.Verdict, e.Order, off/e.Error)
	t.widths = append(t.widths, e.Error/math.Abs(value-truth))
}

func (t *barTally) rates() []Rate {
	covers := t.covers
	if len(t.widths) > 0 {
		slices.Sort(t.widths)
		covers.Name += fmt.Sprintf(" (median %.1f times the error)", t.widths[len(t.widths)/2])
	}
	return []Rate{covers, t.unwarned}
}

// Bars returns, for each family, how often an error bar without a warning covers the truth, and how often
// a bar carries no warning. The smooth problems follow once more, by the kind of their domain.
func Bars(ctx context.Context, sample Sample) (rates []Rate, err error) {
	boxes := newBarTally("smooth, on boxes")
	curved := map[int]*barTally{2: newBarTally("smooth, curved in 2-D"), 3: newBarTally("smooth, curved in 3-D")}
	for _, family := range Families {
		all, err := each(ctx, sample.cases(family), func(c Case) (refinement, error) { return c.refine(ctx) })
		if err != nil {
			return nil, err
		}
		tally := newBarTally(family.Name)
		for _, r := range all {
			tally.add(r)
			switch {
			case family.Smooth && r.Known.Cut:
				curved[r.Series[0].Dim].add(r)
			case family.Smooth:
				boxes.add(r)
			}
		}
		rates = append(rates, tally.rates()...)
	}
	for _, family := range transportFamilies {
		all, err := each(ctx, sample.seeds(family.name, planar), func(seed int) (refinement, error) { return family.refine(ctx, seed) })
		if err != nil {
			return nil, err
		}
		tally := newBarTally(family.name)
		for _, r := range all {
			tally.add(r)
		}
		rates = append(rates, tally.rates()...)
	}
	return slices.Concat(rates, boxes.rates(), curved[2].rates(), curved[3].rates()), nil
}
