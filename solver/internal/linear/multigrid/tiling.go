package multigrid

import (
	"slices"
	"unsafe"
)

// The sizes of tiles, in nodes. They depend on the mesh alone.
const (
	leastTiled = 1 << 13 // a smaller mesh is smoothed before another thread could join in

	bandHeight     = 32
	bandOverlap    = 2
	fullHeightFrom = 600 // nodes a side

	// In three dimensions a band is cut along y and z.
	bandSide      = 16
	fullSideFrom  = 100
	bandOverlap3  = 1
	mixedOverlap3 = 2

	// With mixed derivatives in two dimensions, the bands are higher, and seams reach so far to each side of a cut.
	seamReach   = 8
	mixedHeight = 64

	stripWidth   = 16
	stripOverlap = 8
)

// A tiling cuts a mesh into cores, each of which is widened by the overlap. The zero value makes one tile of it.
type tiling struct {
	sides    [3]int // zero along an axis that is not cut
	overlap  int
	onlyCuts bool // a tile is just the overlap on both sides of a cut
}

// bands returns the tiling that covers the mesh. It leaves the rows whole.
func (s shape) bands() tiling {
	// A small mesh has bands of half the size, to have enough.
	sized := func(side, fullFrom int) int {
		if s.n[s.dim-1] < fullFrom {
			return side / 2
		}
		return side
	}
	switch {
	case s.size() < leastTiled:
		return tiling{}
	case s.dim == 3 && s.mixed:
		return tiling{sides: [3]int{0, bandSide, bandSide}, overlap: mixedOverlap3}
	case s.dim == 3:
		side := sized(bandSide, fullSideFrom)
		return tiling{sides: [3]int{0, side, side}, overlap: bandOverlap3}
	case s.mixed:
		return tiling{sides: [3]int{0, sized(mixedHeight, fullHeightFrom), 0}}
	}
	return tiling{sides: [3]int{0, sized(bandHeight, fullHeightFrom), 0}, overlap: bandOverlap}
}

// needsSeams reports whether the bands are cut without an overlap, as none would be enough for a strong anisotropy.
func (s shape) needsSeams() bool { return s.dim == 2 && s.mixed && s.bands() != tiling{} }

func (s shape) seams() tiling {
	return tiling{sides: s.bands().sides, overlap: seamReach, onlyCuts: true}
}

func stripTiling() tiling { return tiling{sides: [3]int{stripWidth, 0, 0}, overlap: stripOverlap} }

// tilings returns all that a smoother has.
func (s shape) tilings() []tiling {
	if s.needsSeams() {
		return []tiling{s.bands(), s.seams(), stripTiling()}
	}
	return []tiling{s.bands()}
}

// cut returns the parts of an axis, and the same with the overlap.
func (t tiling) cut(s shape, axis int) (cores, windows []span) {
	if axis >= s.dim {
		return []span{{0, 1}}, []span{{0, 1}}
	}
	whole, side := span{1, s.n[axis] + 1}, t.sides[axis]
	if axis == 0 {
		whole = whole.aligned()
	}
	switch {
	case side == 0:
		return []span{whole}, []span{whole}
	case t.onlyCuts:
		for cut := whole.first + side; cut < whole.end; cut += side {
			windows = append(windows, whole.meet(span{cut - t.overlap, cut + t.overlap}))
		}
		return windows, windows
	}
	for first := whole.first; first < whole.end; first += side {
		cores = append(cores, whole.meet(span{first, first + side}))
		windows = append(windows, whole.meet(span{first - t.overlap, first + side + t.overlap}))
	}
	return cores, windows
}

// A tilingSize bounds the rows of all tiles, the values that one vector has in them all, and those in any one.
type tilingSize struct{ rows, values, largest int }

func (t tiling) size(s shape) tilingSize {
	all := tilingSize{1, 1, 1}
	for axis := range s.dim {
		_, windows := t.cut(s, axis)
		var along tilingSize
		for _, w := range windows {
			rows, values := w.length(), w.length()
			if axis == 0 {
				rows = 1
				_, values = tileLayout(w)
			}
			along = tilingSize{along.rows + rows, along.values + values, max(along.largest, values)}
		}
		all = tilingSize{all.rows * along.rows, all.values * along.values, all.largest * along.largest}
	}
	return all
}

// bytes returns the memory of the tiles.
func (t tiling) bytes(s shape) int64 {
	const rowBytes = int64(unsafe.Sizeof(tileRow{}) + unsafe.Sizeof(0)) // with its place in the order
	size := t.size(s)
	return factorCount*singleBytes*int64(size.values) + rowBytes*int64(size.rows)
}

// tiles returns those that hold unknowns.
func (t tiling) tiles(m *matrix, w *workers, memory *allocator) []*tile {
	var cores, windows [3][]span
	for axis := range cores {
		cores[axis], windows[axis] = t.cut(m.shape, axis)
	}
	all := make([]*tile, len(cores[0])*len(cores[1])*len(cores[2]))
	kinds := m.rowKinds()
	w.team.Run(len(all), func(task, _ int) {
		var core, window box
		rest := task
		for axis, parts := range cores {
			core[axis], window[axis] = parts[rest%len(parts)], windows[axis][rest%len(parts)]
			rest /= len(parts)
		}
		all[task] = newTile(m, core, window, kinds)
	})
	all = slices.DeleteFunc(all, func(made *tile) bool { return made == nil })
	factors := memory.singles(factorCount * t.size(m.shape).values)
	for _, made := range all {
		made.factors, factors = factors[:made.factorValues()], factors[made.factorValues():]
	}
	return all
}
