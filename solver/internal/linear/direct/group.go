package direct

const (
	unknownsPerTask = 2048 // small fronts are handed out in batches that cover about so many
	sharedOrder     = 128  // a level is worth sharing if its first front, in a corner, has this order
	boxesPerThread  = 2    // with so many in a level, each thread works on its own
)

// A phase is work on a front, in tasks that are independent.
type phase struct {
	tasks func(f *front) int
	do    func(f *front, task int, w *scratch)
}

func oneTask(*front) int { return 1 }

func ringBands(f *front) int { return pieces(f.ring, band) }

// A group is fronts that go through the phases in step: one front on one thread, or a whole level on the team.
type group struct {
	solver  *Solver
	fronts  []front
	scratch *scratch // nil on the team
}

// each does the tasks of a phase, until the team is cancelled.
func (g group) each(p phase) {
	s := g.solver
	if g.scratch != nil {
		f := &g.fronts[0]
		for task, tasks := 0, p.tasks(f); task < tasks && s.team.Err() == nil; task++ {
			p.do(f, task, g.scratch)
		}
		return
	}
	s.phase, s.batch = p, 0
	for i := range g.fronts {
		s.batch = max(s.batch, p.tasks(&g.fronts[i]))
	}
	s.team.Run(s.batch*len(g.fronts), s.phaseJob)
}

// doShared does a task of the team's phase. Each front has a batch of numbers, and may leave the last unused.
func (s *Solver) doShared(number, thread int) {
	f, task := &s.shared[number/s.batch], number%s.batch
	if task < s.phase.tasks(f) {
		s.phase.do(f, task, &s.workers[thread].scratch)
	}
}

// visitLevel visits the fronts of a level, whose subtrees are independent.
func (s *Solver) visitLevel(level int, visit func(group)) {
	boxes := 1 << level
	if boxes < len(s.shared) {
		for box := range boxes {
			s.open(&s.shared[box], level, box)
		}
		if s.shared[0].order() >= sharedOrder {
			visit(group{solver: s, fronts: s.shared[:boxes]})
			return
		}
	}
	s.level, s.visit = level, visit
	s.batch = max(unknownsPerTask*boxes/s.size, 1)
	s.team.Run(pieces(boxes, s.batch), s.batchJob)
}

func (s *Solver) visitBatch(task, thread int) {
	w, end := &s.workers[thread], min((task+1)*s.batch, 1<<s.level)
	for box := task * s.batch; box < end; box++ {
		s.open(&w.front[0], s.level, box)
		s.visit(group{solver: s, fronts: w.front[:], scratch: &w.scratch})
	}
}
