package multigrid

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	scratchRows = inverseBands + productBands + 1
	rowsPerTask = 16
	leastShared = 1 << 13 // nodes; a smaller pass is over before another thread could join it
)

// scratch is one thread's rows.
type scratch struct {
	rows    [scratchRows][]float64
	weights [maxOffsets][]float64
}

// workers make passes that can be repeated without allocating.
type workers struct {
	team    *team.Team
	scratch []scratch
}

func newWorkers(s shape, t *team.Team) *workers {
	w := &workers{team: t, scratch: make([]scratch, t.Size())}
	for i := range w.scratch {
		all := grid.Aligned(scratchRows * s.stride())
		for k := range scratchRows {
			w.scratch[i].rows[k] = all[k*s.stride():][:s.stride()]
		}
	}
	return w
}

func (w *workers) pass(m *matrix, tasks int, do func(task int, own *scratch)) func() {
	if m.size() < leastShared {
		return func() {
			for task := range tasks {
				do(task, &w.scratch[0])
			}
		}
	}
	job := func(task, thread int) { do(task, &w.scratch[thread]) }
	return func() { w.team.Run(tasks, job) }
}

// byRows returns a pass over the rows that hold unknowns.
func (w *workers) byRows(m *matrix, visit func(row int, own *scratch)) func() {
	tasks := (len(m.used) + rowsPerTask - 1) / rowsPerTask
	return w.pass(m, tasks, func(task int, own *scratch) {
		for _, row := range m.used[task*rowsPerTask : min((task+1)*rowsPerTask, len(m.used))] {
			visit(row, own)
		}
	})
}
