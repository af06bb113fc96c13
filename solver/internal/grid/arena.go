package grid

import (
	"runtime"
	"unsafe"
)

const (
	// Arrays from minSlabBytes up to a huge page share slabs. Small pages would cost a fault each,
	// which in a virtual machine can take as long as the solve.
	minSlabBytes = 2 << 10
	slabBytes    = 4 * hugePage

	wasteDivisor = 8 // an array may grow by this part of itself to fill its last huge page
)

// spareSlabs keeps slabs for later solves.
var spareSlabs = make(chan *region, runtime.NumCPU())

// A region is memory from the system, starting on a huge page.
type region struct {
	mapping     []byte
	data        []float64
	used, dirty int // values handed out, now and at any time
}

func newRegion(n int) *region {
	size := floatBytes * n
	if whole := RoundUp(size, hugePage); whole-size <= size/wasteDivisor {
		size = whole // spares the faults of the small pages at the end
	}
	mapping := mapPages(size + hugePage)
	if mapping == nil {
		return nil
	}
	data := mapping[padding(unsafe.Pointer(&mapping[0]), hugePage):][:size]
	adviseHuge(data)
	return &region{mapping: mapping, data: unsafe.Slice((*float64)(unsafe.Pointer(&data[0])), n)}
}

func (r *region) take(n int) []float64 {
	start := r.used
	if start < r.dirty { // the rest is still as the system gave it
		clear(r.data[start:min(start+n, r.dirty)])
	}
	r.used = min(RoundUp(start+n, Line), len(r.data))
	r.dirty = max(r.dirty, r.used)
	return r.data[start : start+n : start+n]
}

// An Arena owns the working memory of one solve. Where it can, it takes large arrays straight
// from the system: the threads that first touch them then share the cost of clearing them,
// and they go back at Release, not at some later collection. The zero value is ready to use.
type Arena struct {
	own, slabs []*region
	parts      []*Arena
}

// Part returns an arena that is released with this one, if not before.
func (a *Arena) Part() *Arena {
	a.parts = append(a.parts, new(Arena))
	return a.parts[len(a.parts)-1]
}

// Floats returns n zeros, starting on a cache line and valid until Release.
func (a *Arena) Floats(n int) []float64 {
	var r *region
	switch {
	case floatBytes*n >= hugePage:
		r = newRegion(n)
		if r != nil {
			a.own = append(a.own, r)
		}
	case floatBytes*n >= minSlabBytes:
		r = a.slabFor(n)
	}
	if r == nil {
		return Aligned(n)
	}
	return r.take(n)
}

func (a *Arena) slabFor(n int) (slab *region) {
	for _, slab := range a.slabs {
		if slab.used+n <= len(slab.data) {
			return slab
		}
	}
	select {
	case slab = <-spareSlabs:
	default:
		slab = newRegion(slabBytes / floatBytes)
	}
	if slab != nil {
		a.slabs = append(a.slabs, slab)
	}
	return slab
}

// Mapped returns the bytes handed out beside the Go heap, where the runtime does not count them.
func (a *Arena) Mapped() (bytes int64) {
	for _, regions := range [][]*region{a.own, a.slabs} {
		for _, r := range regions {
			bytes += floatBytes * int64(r.used)
		}
	}
	for _, part := range a.parts {
		bytes += part.Mapped()
	}
	return bytes
}

// Release frees the arrays.
func (a *Arena) Release() {
	for _, part := range a.parts {
		part.Release()
	}
	for _, r := range a.own {
		unmapPages(r.mapping)
	}
	for _, slab := range a.slabs {
		slab.used = 0
		select {
		case spareSlabs <- slab:
		default:
			unmapPages(slab.mapping)
		}
	}
	*a = Arena{}
}
