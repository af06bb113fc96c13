package report

import (
	"slices"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

const maxRows, maxColumns = 32, 14

// tileKinds are the legend of the map. Each tile says its kind in words too.
var tileKinds = []string{"converged (iterations)", "diverged (div)", "wrong branch (wb)", "stopped short (max, stag)", "linear failure (lin)", "no result (–)"}

func tile(j *job) chart.Tile {
	switch j.status {
	case solver.Converged:
		if len(warnings(j.reasons)) > 0 {
			return chart.Tile{Text: j.figure("iterations").String() + "*"}
		}
		return chart.Tile{Text: j.figure("iterations").String()}
	case solver.Diverged:
		return chart.Tile{Kind: 1, Text: "div"}
	case solver.WrongBranch:
		return chart.Tile{Kind: 2, Text: "wb"}
	case solver.MaxIterations:
		return chart.Tile{Kind: 3, Text: "max"}
	case solver.Stagnated:
		return chart.Tile{Kind: 3, Text: "stag"}
	case solver.LinearFailure:
		return chart.Tile{Kind: 4, Text: "lin"}
	}
	return chart.Tile{Kind: 5, Text: "–"}
}

// mapFigures shows where each variant converges. Its columns are the axis with the most values,
// and if possible one that is not part of the method.
func (s *Study) mapFigures() (figures []Figure) {
	_, methods := s.axis("method")
	_, linears := s.axis("linear")
	if len(s.axes) == 0 || !methods && !linears && !slices.ContainsFunc(s.jobs, func(j *job) bool { return j.state == store.Done && !j.converged() }) {
		return nil
	}
	candidates := without(s.axes, "method", "linear", "anderson", "green_m")
	if len(candidates) == 0 {
		candidates = s.axes
	}
	across := slices.MaxFunc(candidates, func(a, b axis) int { return len(a.values(s.jobs)) - len(b.values(s.jobs)) })
	down := without(s.axes, across.name)
	rows, columns := group(s.jobs, down), group(s.jobs, []axis{across})
	kept := subsample(columns, maxColumns)
	caption := "How each solve ended." + omissionNote(maxColumns, len(columns), "columns") + omissionNote(maxRows*maxPanels, len(rows), "rows")
	if note := warningNote(filterJobs(s.jobs, (*job).converged)); note != "" {
		caption += note + " Those that converged are marked with *."
	}
	for part := range slices.Chunk(subsample(rows, maxRows*maxPanels), maxRows) {
		t := chart.Tiles{Title: s.title(s.jobs, s.axes), ColumnLabel: across.symbol(), Kinds: tileKinds}
		for _, column := range kept {
			name := "none"
			if v := across.shown(column[0]); !v.IsNull() {
				name = truncate(v.String())
			}
			t.Columns = append(t.Columns, name)
		}
		for k, row := range part {
			t.Rows = append(t.Rows, label(row[0], down))
			for _, repeats := range group(row, []axis{across}) {
				cell := tile(slices.MinFunc(repeats, func(a, b *job) int { return tile(a).Kind - tile(b).Kind }))
				cell.Row, cell.Column = k, slices.IndexFunc(kept, func(c []*job) bool { return across.of(c[0]) == across.of(repeats[0]) })
				if cell.Column >= 0 {
					t.Cells = append(t.Cells, cell)
				}
			}
		}
		figures = append(figures, Figure{Name: "map", Section: "Where each variant converges", Caption: caption, Chart: t})
	}
	return figures
}
