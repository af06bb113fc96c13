package formula

import "github.com/masweep/masweep/solver/internal/grid"

// maxBlock is the number of nodes that an instruction covers. Its slots then stay in the L1 cache.
const maxBlock = 256

// At locates the first of several consecutive nodes along x. No two concurrent calls may have the same thread.
// In three dimensions, K counts the rows of all planes.
type At struct{ J, K, Thread int }

// An Evaluator evaluates an [Equation] on one mesh. Its methods fill their first arguments with
// the values at successive nodes, and allocate nothing.
type Evaluator struct {
	programs      *programs
	tables        [fromArgument][][]float64 // a uniform value fills a block
	width, height int
	block         int
	threads       []scratch
}

type scratch struct {
	buffers [][]float64 // a block for each slot
	slots   [][]float64
}

// Bind prepares to evaluate at the nodes of a tensor grid, with a value for each of e.Constants.
// Its tables lie in the arena.
func (e *Equation) Bind(axes [3][]float64, constants []float64, h float64, threads int, arena *grid.Arena) *Evaluator {
	xs, ys, zs := axes[0], axes[1], axes[2]
	p := e.compiled()
	v := &Evaluator{programs: p, width: len(xs), height: len(ys), block: min(len(xs), maxBlock)}
	v.threads = make([]scratch, threads)
	const padding = 3 // slice headers: keeps threads off each other's cache lines
	for i := range v.threads {
		v.threads[i] = scratch{rows(nil, p.slots, v.block), make([][]float64, p.slots, p.slots+padding)}
	}
	values := e.uniforms(constants, h)
	v.tables = [...][][]float64{
		fromUniform: rows(arena, len(p.uniform), v.block),
		fromX:       rows(arena, p.fill[fromX].outputs, len(xs)),
		fromY:       rows(arena, p.fill[fromY].outputs, len(ys)),
		fromZ:       rows(arena, p.fill[fromZ].outputs, len(zs)),
		fromCache:   rows(arena, len(e.cachedParts), len(xs)*len(ys)*max(len(zs), 1)),
	}
	for i, r := range p.uniform {
		fillWith(v.tables[fromUniform][i], values[r])
	}
	v.run(p.fill[fromX], At{}, v.tables[fromX], xs)
	v.run(p.fill[fromY], At{}, v.tables[fromY], ys)
	v.run(p.fill[fromZ], At{}, v.tables[fromZ], zs)
	return v
}

func rows(arena *grid.Arena, count, length int) [][]float64 {
	all, values := make([][]float64, count), arena.Floats(count*length)
	for i := range all {
		all[i] = values[i*length:][:length]
	}
	return all
}

func fillWith(dst []float64, value float64) {
	dst[0] = value
	for done := 1; done < len(dst); done *= 2 {
		copy(dst[done:], dst[:done])
	}
}

// Exact evaluates the exact solution.
func (v *Evaluator) Exact(dst []float64, at At) { v.run(v.programs.exact, at, [][]float64{dst}) }

// Boundary evaluates the boundary values.
func (v *Evaluator) Boundary(dst []float64, at At) { v.run(v.programs.boundary, at, [][]float64{dst}) }

// F evaluates f at zero gradient. It keeps the parts of f that the gradient does not change, so
// at any node it must come before [Evaluator.FGradient] and [Evaluator.Slopes].
func (v *Evaluator) F(dst []float64, at At) {
	var parts [maxCachedParts][]float64
	for i, cached := range v.tables[fromCache] {
		parts[i] = cached[at.K*v.width+at.J:][:len(dst)]
	}
	v.run(v.programs.fill[fromCache], at, parts[:len(v.tables[fromCache])])
	v.run(v.programs.f, at, [][]float64{dst})
}

// FGradient evaluates f at the gradients g, which dst may not overlap.
func (v *Evaluator) FGradient(dst []float64, g [3][]float64, at At) {
	v.run(v.programs.f, at, [][]float64{dst}, g[:]...)
}

// Slopes evaluates the derivatives of f by each part of the gradients g, which dst may not overlap.
func (v *Evaluator) Slopes(dst, g [3][]float64, at At) {
	v.run(v.programs.slopes, at, dst[:v.programs.slopes.outputs], g[:]...)
}

var zeros [maxBlock]float64

// run executes a program, one block at a time. Missing arguments are zero.
func (v *Evaluator) run(p *program, at At, outputs [][]float64, arguments ...[]float64) {
	if len(outputs) == 0 {
		return
	}
	t := &v.threads[at.Thread]
	slots := t.slots
	copy(slots, t.buffers[:p.slots])
	total := len(outputs[0])
	for start := 0; start < total; start += v.block {
		length := min(v.block, total-start)
		for i, in := range p.inputs {
			switch {
			case in.source == fromUniform:
				slots[i] = v.tables[fromUniform][in.index]
			case in.source == fromX:
				slots[i] = v.tables[fromX][in.index][at.J+start:]
			case in.source == fromCache:
				slots[i] = v.tables[fromCache][in.index][at.K*v.width+at.J+start:]
			case in.source == fromY:
				if start == 0 {
					fillWith(slots[i][:length], v.tables[fromY][in.index][at.K%v.height])
				}
			case in.source == fromZ:
				if start == 0 {
					fillWith(slots[i][:length], v.tables[fromZ][in.index][at.K/v.height])
				}
			case arguments == nil:
				slots[i] = zeros[:]
			default:
				slots[i] = arguments[in.index][start:]
			}
		}
		for i, dst := range outputs {
			slots[len(p.inputs)+i] = dst[start:]
		}
		for _, in := range p.code {
			apply(in.op, in.index, slots[in.dst][:length], slots[in.operands[0]], slots[in.operands[1]], slots[in.operands[2]])
		}
	}
}
