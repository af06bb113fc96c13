package direct

import "gonum.org/v1/gonum/floats"

// A front is the dense matrix over the unknowns of a shape, kept in three blocks by rows:
//
//	pivots [    top      ]     [ L₁\U₁  U₂     ]
//	ring   [ left update ]  →  [ L₂     update ]
//
// What remains in update is the Schur complement, which the parent adds to its own front.
type front struct {
	shape
	solver     *Solver
	level, box int

	top, left, update []float64
	vector            []float64
	swaps             []int32 // step i exchanged rows i and swaps[i]

	halves   [2]half
	from, to int // the columns of the current panel; none once all are done
}

// A half is what a child passes to its parent.
type half struct {
	ring           int
	update, vector []float64
	runs           []run
	room           [8]run // for the runs of a rectangle
}

// A run is a part of a child's ring. Its unknowns are consecutive in the parent too.
type run struct{ child, parent, length int }

// open makes f the front of the given box.
func (s *Solver) open(f *front, level, box int) {
	at := &s.offsets[boxIndex(level, box)]
	if s.graph != nil {
		f.shape = s.graph.boxes[boxIndex(level, box)].shape()
	} else {
		f.set(s.tree, level, box)
	}
	f.solver = s
	f.level, f.box = level, box
	f.top = s.factors[at.factors:]
	f.left = f.top[f.pivots*f.stride():][:f.ring*f.pivots]
	f.update = s.updates[level%2][at.updates:][:f.ring*f.ring]
	f.vector = s.vectors[at.vectors:][:f.order()]
	f.swaps = s.swaps[at.swaps:][:f.pivots]
}

// link finds the halves. Those of a leaf have no runs.
func (f *front) link() {
	s := f.solver
	f.halves[0].runs, f.halves[1].runs = nil, nil
	if f.level == s.last {
		return
	}
	if s.graph != nil {
		s.graph.link(f)
		return
	}
	var child shape
	for i, box := range children(f.level, f.box) {
		child.set(s.tree, f.level+1, box)
		h := f.attach(i, box, child.pivots, child.ring)
		h.runs = h.room[:0]
		for q := range child.parts {
			if p := &child.parts[q]; q != middle && p.size() > 0 {
				h.runs = append(h.runs, run{child: p.start - child.pivots, parent: f.position(p.x, p.y), length: p.size()})
			}
		}
	}
}

// attach makes half i that of a box in the next level, but for its runs.
func (f *front) attach(i, box, pivots, ring int) *half {
	s := f.solver
	h, at := &f.halves[i], &s.offsets[boxIndex(f.level+1, box)]
	h.ring = ring
	h.update = s.updates[(f.level+1)%2][at.updates:]
	h.vector = s.vectors[at.vectors+pivots:]
	return h
}

// row returns the entries of a row in the columns of the pivots and of the ring.
func (f *front) row(i int) (pivots, ring []float64) {
	if i < f.pivots {
		row := f.top[i*f.stride():][:f.order()]
		return row[:f.pivots], row[f.pivots:]
	}
	i -= f.pivots
	return f.left[i*f.pivots:][:f.pivots], f.update[i*f.ring:][:f.ring]
}

// gatherRows sets a band of rows to the sum of the children's updates.
func (f *front) gatherRows(task int, _ *scratch) {
	first, end := task*band, min((task+1)*band, f.order())
	for i := first; i < end; i++ {
		pivots, ring := f.row(i)
		clear(pivots)
		clear(ring)
	}
	for c := range f.halves {
		h := &f.halves[c]
		runs := h.runs
		for _, rows := range runs {
			for i := max(rows.parent, first); i < min(rows.parent+rows.length, end); i++ {
				pivots, ring := f.row(i)
				source := h.update[(rows.child+i-rows.parent)*h.ring:]
				for _, r := range runs {
					from := source[r.child:][:r.length]
					if r.parent < f.pivots {
						add(pivots[r.parent:], from)
					} else {
						add(ring[r.parent-f.pivots:], from)
					}
				}
			}
		}
	}
}

// addEntries adds the scaled entries of the matrix that join a pivot to an unknown of the front.
func (f *front) addEntries(int, *scratch) {
	s, p := f.solver, &f.parts[middle]
	if s.graph != nil {
		s.graph.addEntries(f)
		return
	}
	weights := &s.matrix.Weights
	for i := range f.pivots {
		x, y := p.x+i%p.w, p.y+i/p.w
		node, row := y*s.n+x, f.top[i*f.stride():]
		for dk := range 3 {
			for dj, w := range weights[dk] {
				j := f.position(x+dj-1, y+dk-1)
				if w == nil || j < 0 {
					continue
				}
				row[j] += s.scales[node] * w[node]
				if j >= f.pivots {
					other := node + (dk-1)*s.n + dj - 1
					f.left[(j-f.pivots)*f.pivots+i] += s.scales[other] * weights[2-dk][2-dj][other]
				}
			}
		}
	}
}

// add adds src to the start of dst. Most runs are too short to repay a call.
func add(dst, src []float64) {
	dst = dst[:len(src)]
	if len(src) >= strip {
		floats.Add(dst, src)
		return
	}
	for i, x := range src {
		dst[i] += x
	}
}
