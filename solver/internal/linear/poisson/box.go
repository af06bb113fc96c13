package poisson

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

// systems is the number of tridiagonal systems along z in a task.
const systems = 8 * lanes

// A Box solves -Δv = b exactly, for the seven-point Laplacian on n³ interior nodes with v = 0 on
// the boundary. Sine transforms of each plane along x and y leave tridiagonal systems along z.
//
// Its visitors get whole rows: row k of plane l has K = k + l·(n+2) and Band = l-1. One thread
// visits a plane, row after row. After the team's context is cancelled, results are void.
type Box struct {
	boxLayout
	team *team.Team
	sine *foldedSine

	// Each plane of modes is a panel for every 16 modes along x, with a point for each mode along y.
	modes    []float64
	diagonal []float64 // of the systems, laid out as a plane
	scale    float64   // of their right-hand sides
	scratch  []float64 // perThread values for each thread

	visit              grid.Visitor
	load, solve, store team.Job
}

// boxLayout gives the sizes of the arrays, in values.
type boxLayout struct {
	n, padded        int // padded is n rounded up to whole panels
	row, panel       int // strides of the rows for a visitor, and of the panels in scratch
	plane, perThread int
}

func newBoxLayout(n int) boxLayout {
	l := boxLayout{n: n, padded: grid.RoundUp(n, lanes)}
	l.row = grid.Stride(l.padded)
	l.panel = grid.Stride(l.padded * lanes)
	l.plane = grid.Stride(l.padded * n)
	forTransforms := lanes*l.row + (2+l.padded/lanes)*l.panel // see buffers
	forPivots := n * min(systems, l.padded*n)
	l.perThread = max(forTransforms, forPivots) + grid.Gap(n*n)
	return l
}

// BoxMemory returns about how many bytes a [Box] takes.
func BoxMemory(n, threads int) int64 {
	l := newBoxLayout(n)
	return 8 * (int64(n+2)*int64(l.plane) + int64(threads)*int64(l.perThread))
}

// NewBox prepares to solve on a mesh with the spacings h.
func NewBox(n int, h [3]float64, t *team.Team, arena *grid.Arena) *Box {
	b := &Box{boxLayout: newBoxLayout(n), team: t, sine: newFoldedSine(n)}
	b.modes = arena.Scratch(n * b.plane)
	b.diagonal = arena.Floats(b.padded * n)
	b.scratch = arena.Floats(t.Size() * b.perThread)
	grid.Touch(t, b.modes, b.diagonal, b.scratch)
	b.scale = h[2] * h[2] * 4 / float64((n+1)*(n+1))
	alongX, alongY := make([]float64, b.padded), make([]float64, n)
	for i, k := range b.sine.modes {
		s := 2 * h[2] * imag(turn(max(k, -k), 4*(n+1)))
		alongX[i], alongY[i] = (s/h[0])*(s/h[0]), (s/h[1])*(s/h[1])
	}
	for j, x := range alongX {
		for k, y := range alongY {
			b.diagonal[(j/lanes*n+k)*lanes+j%lanes] = 2 + (x + y)
		}
	}
	b.load, b.solve, b.store = b.loadPlane, b.solveSystems, b.storePlane
	return b
}

// Load begins a solve: source fills in b, once at every interior node.
func (b *Box) Load(source grid.Visitor) {
	b.visit = source
	b.team.Run(b.n, b.load)
	b.team.Run((len(b.diagonal)+systems-1)/systems, b.solve)
}

// Store ends the solve that Load began: sink receives v, once at every interior node.
func (b *Box) Store(sink grid.Visitor) {
	b.visit = sink
	b.team.Run(b.n, b.store)
}

// buffers divides a thread's scratch into 16 rows, two panels, and the panels of a plane that
// is transformed along x alone.
func (b *Box) buffers(thread int) (rows, signal, modes, half []float64) {
	rows = b.scratch[thread*b.perThread:][:b.perThread]
	signal = rows[lanes*b.row:]
	return rows[:lanes*b.row], signal[:b.panel], signal[b.panel:][:b.panel], signal[2*b.panel:]
}

// visitRows visits up to 16 rows of a plane, from row k on. Both count from 0.
func (b *Box) visitRows(rows []float64, k, plane, thread int) {
	for r := range min(lanes, b.n-k) {
		row := k + r + 1 + (plane+1)*(b.n+2)
		b.visit(rows[r*b.row:][:b.n], grid.Piece{J: 1, K: row, Band: plane, Thread: thread})
	}
}

func (b *Box) loadPlane(plane, thread int) {
	rows, signal, modes, half := b.buffers(thread)
	clear(modes[b.n*lanes:])
	for k := 0; k < b.n; k += lanes {
		b.visitRows(rows, k, plane, thread)
		clear(rows[min(lanes, b.n-k)*b.row:])
		kernel.Transpose(signal, lanes, rows, b.row, lanes, b.padded)
		b.sine.forward(modes, signal)
		for j := 0; j < b.n; j += lanes {
			kernel.Transpose(half[j/lanes*b.panel+k*lanes:], lanes, modes[j*lanes:], lanes, lanes, lanes)
		}
	}
	for j := 0; j < b.n; j += lanes {
		b.sine.forward(b.modes[plane*b.plane+j*b.n:], half[j/lanes*b.panel:])
	}
}

func (b *Box) solveSystems(task, thread int) {
	first := task * systems
	diagonal := b.diagonal[first:min(first+systems, len(b.diagonal))]
	kernel.Tridiagonals(b.modes[first:], b.plane, diagonal, b.scratch[thread*b.perThread:][:b.perThread], b.scale, b.n)
}

func (b *Box) storePlane(plane, thread int) {
	rows, signal, modes, half := b.buffers(thread)
	for j := 0; j < b.n; j += lanes {
		panel := half[j/lanes*b.panel:][:b.panel]
		b.sine.back(panel, b.modes[plane*b.plane+j*b.n:])
		clear(panel[b.n*lanes:])
	}
	for k := 0; k < b.n; k += lanes {
		for j := 0; j < b.n; j += lanes {
			kernel.Transpose(modes[j*lanes:], lanes, half[j/lanes*b.panel+k*lanes:], lanes, lanes, lanes)
		}
		b.sine.back(signal, modes)
		kernel.Transpose(rows, b.row, signal, lanes, b.padded, lanes)
		b.visitRows(rows, k, plane, thread)
	}
}
