package mesh

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
)

// Border visits the nodes on the boundary of a box that touch a piece, in runs. A pass so meets
// each of them once. The weight is that of the trapezoid rule, beside 1 for an interior node.
func (m *Mesh) Border(length int, at grid.Piece, visit func(length int, at grid.Piece, weight float64)) {
	if m.Curved() {
		return
	}
	// reach returns the steps along an axis to the boundary nodes beside a place.
	reach := func(i int) (from, to int) {
		if i == 1 {
			from = -1
		}
		if i == m.N {
			to = 1
		}
		return from, to
	}
	place := m.Place(at.J, at.K)
	kFrom, kTo := reach(place[1])
	lFrom, lTo := reach(place[2])
	for dl := lFrom; dl <= lTo; dl++ {
		for dk := kFrom; dk <= kTo; dk++ {
			row, weight := at, 1.0
			row.K += m.rowOf(Vector{0, dk, dl})
			if dk != 0 {
				weight /= 2
			}
			if dl != 0 {
				weight /= 2
			}
			end := row
			if at.J == 1 {
				end.J = 0
				visit(1, end, weight/2)
			}
			if at.J+length == m.N+1 {
				end.J = m.N + 1
				visit(1, end, weight/2)
			}
			if dk != 0 || dl != 0 {
				visit(length, row, weight)
			}
		}
	}
}

// Blank sets the nodes of a curved domain that are no unknowns to NaN.
func (f *Field) Blank() {
	if !f.Curved() {
		return
	}
	f.Team.Run(f.U.Rows(), func(k, _ int) {
		values, j := f.U.Row(k), 0
		for _, r := range append(f.rows[k].runs, run{first: len(values)}) {
			for ; j < r.first; j++ {
				values[j] = math.NaN()
			}
			j = r.end
		}
	})
}

// Extend gives each node of a grid that is no unknown the value of one that is, near it.
func (f *Field) Extend(g grid.Grid) {
	filled := make([]bool, g.Rows())
	f.Team.Run(g.Rows(), func(k, _ int) {
		runs := f.rows[k].runs
		if len(runs) > 0 {
			extendRow(g.Row(k), runs)
			filled[k] = true
		}
	})
	// Empty rows copy their neighbours: within each plane, and then from plane to plane.
	for axis := 1; axis < f.Dim; axis++ {
		f.spreadRows(g, filled, axis, 1)
		f.spreadRows(g, filled, axis, -1)
	}
}

// extendRow carries the last value of each run on to the next run, and the first value of all back to the start.
func extendRow(values []float64, runs []run) {
	for j := range runs[0].first {
		values[j] = values[runs[0].first]
	}
	for i, r := range runs {
		next := len(values)
		if i+1 < len(runs) {
			next = runs[i+1].first
		}
		for j := r.end; j < next; j++ {
			values[j] = values[r.end-1]
		}
	}
}

// spreadRows goes along an axis in the direction of a sign, and fills each empty row from the one before it.
func (m *Mesh) spreadRows(g grid.Grid, filled []bool, axis, sign int) {
	step := m.rowOf(unit(axis, sign))
	for i := range filled {
		k := i
		if sign < 0 {
			k = len(filled) - 1 - i
		}
		before := m.Place(0, k)[axis] - sign
		inBox := before >= 0 && before <= m.N+1
		if !filled[k] && inBox && filled[k-step] {
			copy(g.Row(k), g.Row(k-step))
			filled[k] = true
		}
	}
}
