package multigrid

import "github.com/masweep/masweep/solver/internal/team"

const scratchRows = maxOffsets

// A pass by rows has enoughTasks if their numbers of nodes can stay within these bounds.
const enoughTasks, smallestTask, largestTask = 64, 1 << 9, 1 << 12

// scratch is one thread's rows.
type scratch struct {
	rows       [scratchRows][]float64
	weights    [maxOffsets][]float64 // pieces of those
	correction []float64             // of the tile in hand
}

// workers make passes that can be repeated without allocating.
type workers struct {
	team    *team.Team
	scratch []scratch
}

// scratchSize returns the number of values in one thread's scratch.
func scratchSize(s shape) int { return scratchRows*s.stride() + largestTile(s) }

func newWorkers(s shape, t *team.Team, memory *allocator) *workers {
	w := &workers{team: t, scratch: make([]scratch, t.Size())}
	size := scratchSize(s)
	all := memory.doubles(t.Size() * size)
	for i := range w.scratch {
		own := all[i*size:][:size]
		for k := range scratchRows {
			w.scratch[i].rows[k] = own[k*s.stride():][:s.stride()]
		}
		w.scratch[i].correction = own[scratchRows*s.stride():]
	}
	return w
}

// job gives each task its thread's scratch.
func (w *workers) job(do func(task int, own *scratch)) team.Job {
	return func(task, thread int) { do(task, &w.scratch[thread]) }
}

// byRows returns a pass over the rows that hold unknowns.
func (w *workers) byRows(m *matrix, visit func(row int, own *scratch)) func() {
	nodesPerTask := min(max(len(m.used)*m.stride()/enoughTasks, smallestTask), largestTask)
	rowsPerTask := max(nodesPerTask/m.stride(), 1)
	tasks := (len(m.used) + rowsPerTask - 1) / rowsPerTask
	job := w.job(func(task int, own *scratch) {
		for _, row := range m.used[task*rowsPerTask : min((task+1)*rowsPerTask, len(m.used))] {
			visit(row, own)
		}
	})
	return func() { w.team.Run(tasks, job) }
}
