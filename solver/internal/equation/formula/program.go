package formula

import "slices"

// A source is where a program finds a value that it does not compute.
type source uint8

const (
	fromUniform  source = iota // the same at every node
	fromX                      // a table by column
	fromY                      // a table by row
	fromZ                      // a table by plane
	fromCache                  // a table by node
	fromArgument               // the coordinate in a program that fills a table; otherwise a part of the gradient
	sources
)

type input struct {
	source source
	index  int
}

// A program works on slots that each hold a block of a row: its inputs, its outputs, and then
// its registers.
type program struct {
	inputs         []input
	outputs, slots int
	code           []instruction
}

type instruction struct {
	op       op
	index    int32
	dst      int
	operands [3]int
}

// A compiler collects, for each source, the nodes that its programs need from there.
type compiler struct {
	*graph
	tables  [sources][]ref
	columns map[ref]int // the position of a node in its table
}

// sourceOf reports whether a program over the given variables reads a node, and from where.
func (c *compiler) sourceOf(r ref, over variables) (source, bool) {
	switch n := c.nodes[r]; {
	case n.on == 0:
		return fromUniform, true
	case n.on == onX && over != onX:
		return fromX, true
	case n.on == onY && over != onY:
		return fromY, true
	case n.on == onZ && over != onZ:
		return fromZ, true
	case n.op.isLeaf():
		return fromArgument, true
	}
	return fromCache, over&onGradient != 0 && slices.Contains(c.tables[fromCache], r)
}

func (c *compiler) input(r ref, from source) input {
	if from == fromArgument {
		if o := c.nodes[r].op; o >= opUx {
			return input{from, int(o - opUx)}
		}
		return input{from, 0} // a coordinate is the only argument of its program
	}
	if _, known := c.columns[r]; !known {
		c.columns[r] = len(c.tables[from])
		c.tables[from] = append(c.tables[from], r)
	}
	return input{from, c.columns[r]}
}

// A step computes the node r, perhaps with an operand fused in.
type step struct {
	r ref
	node
}

func (c *compiler) compile(over variables, outputs ...ref) *program {
	p := &program{outputs: len(outputs)}
	slot, uses := map[ref]int{}, map[ref]int{}
	var order []ref
	var visit func(r ref)
	visit = func(r ref) {
		uses[r]++
		if uses[r] > 1 {
			return
		}
		if from, read := c.sourceOf(r, over); read {
			slot[r] = len(p.inputs)
			p.inputs = append(p.inputs, c.input(r, from))
			return
		}
		for _, operand := range c.nodes[r].operands() {
			visit(operand)
		}
		order = append(order, r)
	}
	for _, r := range outputs {
		visit(r)
	}
	steps := c.fuse(order, func(r ref) bool {
		_, read := slot[r]
		return !read && uses[r] == 1
	})

	var copies []instruction
	for i, r := range outputs {
		if from, taken := slot[r]; taken {
			copies = append(copies, instruction{op: opCopy, dst: len(p.inputs) + i, operands: [3]int{from}})
		} else {
			slot[r] = len(p.inputs) + i
		}
	}
	p.allocate(steps, slot)
	p.code = append(p.code, copies...)
	return p
}

var fusions = map[op]op{opAdd: opMulAdd, opMul: opMulMul}

// fuse merges into a sum or product a product that nothing else needs, which saves a pass over the block.
func (c *compiler) fuse(order []ref, private func(ref) bool) []step {
	steps := make([]step, len(order))
	fused, merged := map[ref]bool{}, map[ref]bool{} // the products, and the nodes that took them in
	for i, r := range order {
		n := c.nodes[r]
		for _, terms := range [][2]ref{{n.a, n.b}, {n.b, n.a}} {
			term, other := terms[0], terms[1]
			fusion, fusible := fusions[n.op]
			if product := c.nodes[term]; fusible && product.op == opMul && private(term) && !merged[term] {
				n = node{op: fusion, a: product.a, b: product.b, c: other}
				fused[term], merged[r] = true, true
			}
		}
		steps[i] = step{r, n}
	}
	return slices.DeleteFunc(steps, func(s step) bool { return fused[s.r] })
}

// allocate writes the code, and gives each step without a slot a register until its last use.
func (p *program) allocate(steps []step, slot map[ref]int) {
	lastUse := map[ref]int{}
	for i, s := range steps {
		for _, r := range s.operands() {
			lastUse[r] = i
		}
	}
	firstRegister := len(p.inputs) + p.outputs
	p.slots = firstRegister
	var free []int
	for i, s := range steps {
		in := instruction{op: s.op, index: s.index}
		for k, r := range s.operands() {
			in.operands[k] = slot[r]
			if lastUse[r] == i && slot[r] >= firstRegister {
				free = append(free, slot[r])
				lastUse[r] = -1 // it may be another operand of this step too
			}
		}
		if _, isOutput := slot[s.r]; !isOutput {
			if len(free) == 0 {
				free = append(free, p.slots)
				p.slots++
			}
			slot[s.r] = free[len(free)-1]
			free = free[:len(free)-1]
		}
		in.dst = slot[s.r]
		p.code = append(p.code, in)
	}
}
