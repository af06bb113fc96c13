package plot

import (
	"slices"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

const maxRows, maxColumns = 32, 14

// The kinds of tile, by their places in the legend.
const (
	convergedTile = iota
	divergedTile
	wrongBranchTile
	stoppedTile
	linearFailureTile
	noResultTile
)

// tileKinds are the legend of the map. Each tile says its kind in words too.
var tileKinds = []string{
	convergedTile:     "converged (iterations)",
	divergedTile:      "diverged (div)",
	wrongBranchTile:   "wrong branch (wb)",
	stoppedTile:       "stopped short (max, stag)",
	linearFailureTile: "linear failure (lin)",
	noResultTile:      "no result (–)",
}

func tile(j *study.Job) chart.Tile {
	switch j.Status {
	case solver.Converged:
		return chart.Tile{Kind: convergedTile, Text: iterations(j).String() + when(j.Warned(), "*")}
	case solver.Diverged:
		return chart.Tile{Kind: divergedTile, Text: "div"}
	case solver.WrongBranch:
		return chart.Tile{Kind: wrongBranchTile, Text: "wb"}
	case solver.MaxIterations:
		return chart.Tile{Kind: stoppedTile, Text: "max"}
	case solver.Stagnated:
		return chart.Tile{Kind: stoppedTile, Text: "stag"}
	case solver.LinearFailure:
		return chart.Tile{Kind: linearFailureTile, Text: "lin"}
	}
	return chart.Tile{Kind: noResultTile, Text: "–"}
}

// mapFigures shows where each variant converges. Its columns are the axis with the most values,
// and if possible one that is not part of the method.
func mapFigures(s *study.Study) (figures []Figure) {
	_, methods := s.Axis("method")
	_, linears := s.Axis("linear")
	unconverged := slices.ContainsFunc(s.Jobs, func(j *study.Job) bool { return j.State == store.Done && !j.Converged() })
	telling := methods || linears || unconverged
	if len(s.Axes) == 0 || !telling {
		return nil
	}
	candidates := study.Without(s.Axes, "method", "linear", "anderson", "green_m")
	if len(candidates) == 0 {
		candidates = s.Axes
	}
	across := slices.MaxFunc(candidates, func(a, b study.Axis) int { return len(a.Values(s.Jobs)) - len(b.Values(s.Jobs)) })
	down := study.Without(s.Axes, across.Name)
	rows, columns := study.Group(s.Jobs, down), study.Group(s.Jobs, []study.Axis{across})
	kept := subsample(columns, maxColumns)
	caption := "How each solve ended."
	caption += omissionNote(maxColumns, len(columns), "columns")
	caption += omissionNote(maxRows*maxPanels, len(rows), "rows")
	if note := warningNote(study.Filter(s.Jobs, (*study.Job).Converged)); note != "" {
		caption += note + " Those that converged are marked with *."
	}
	for part := range slices.Chunk(subsample(rows, maxRows*maxPanels), maxRows) {
		t := chart.Tiles{Title: titleOf(s, s.Jobs, s.Axes), ColumnLabel: across.Symbol(), Kinds: tileKinds}
		for _, column := range kept {
			name := "none"
			if v := across.Shown(column[0]); !v.IsNull() {
				name = study.Truncate(v.String())
			}
			t.Columns = append(t.Columns, name)
		}
		for k, row := range part {
			t.Rows = append(t.Rows, study.Label(row[0], down))
			for _, repeats := range study.Group(row, []study.Axis{across}) {
				cell := tile(slices.MinFunc(repeats, func(a, b *study.Job) int { return tile(a).Kind - tile(b).Kind }))
				cell.Row = k
				cell.Column = slices.IndexFunc(kept, func(c []*study.Job) bool { return across.Of(c[0]) == across.Of(repeats[0]) })
				if cell.Column >= 0 {
					t.Cells = append(t.Cells, cell)
				}
			}
		}
		figures = append(figures, Figure{Name: "map", Section: "Where each variant converges", Caption: caption, Chart: t})
	}
	return figures
}
