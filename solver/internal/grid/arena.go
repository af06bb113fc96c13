package grid

import (
	"runtime"
	"slices"
	"unsafe"

	"github.com/masweep/masweep/solver/internal/team"
)

const (
	// Arrays from minSlabBytes up to a huge page share slabs. Small pages would cost a fault each,
	// which in a virtual machine can take as long as the solve.
	minSlabBytes = 2 << 10
	slabBytes    = 4 * hugePage
)

// spareSlabs keeps slabs for later solves.
var spareSlabs = make(chan *region, runtime.NumCPU())

// An Arena owns the working memory of one solve. Where it can, it takes large arrays straight
// from the system: the threads that first touch them then share the cost of clearing them,
// and they go back at Release, not at some later collection. The zero value is ready to use,
// and a nil arena takes its arrays from the heap.
type Arena struct {
	// Team, unless it is nil, shares the fetching, clearing and freeing of much memory.
	Team *team.Team

	regions []*region
	parts   []*Arena
	loan    loan
}

// A loan is the memory that an arena has from [Arena.Lend].
type loan struct {
	lender       *Arena
	memory, from *region
	start, end   int // in that region
	dirtyBefore  int // of that region
}

// Part returns an arena that is released with this one, if not before.
func (a *Arena) Part() *Arena {
	a.parts = append(a.parts, &Arena{Team: a.Team})
	return a.parts[len(a.parts)-1]
}

// Lend returns an arena that begins with room for n values in this one's memory. It must be
// released first, and the room then serves this one's later arrays.
func (a *Arena) Lend(n int) *Arena {
	borrower := &Arena{Team: a.Team}
	from := a.regionFor(n)
	if from == nil {
		return borrower
	}
	l := loan{lender: a, from: from, start: from.used, dirtyBefore: from.dirty}
	values, dirty := from.take(n)
	l.memory, l.end = &region{data: values, dirty: dirty}, from.used
	borrower.loan, borrower.regions = l, []*region{l.memory}
	return borrower
}

func (l loan) repay() {
	if l.from.used != l.end { // the lender has taken what follows
		l.memory.used = 0
		l.lender.regions = append(l.lender.regions, l.memory)
		return
	}
	l.from.used = l.start
	if l.from.dirty <= l.end { // or else a later loan has been beyond it
		l.from.dirty = max(l.dirtyBefore, l.start+l.memory.dirty)
	}
}

// Reserve makes room for the next n values, and has the team fetch its pages all at once.
func (a *Arena) Reserve(n int) {
	r := a.regionFor(n)
	if t := a.idleTeam(); r != nil && t != nil {
		end := r.used + n
		fetch(t, pagesOf(r.data[min(max(r.used, r.dirty), end):end]))
	}
}

// Floats returns n zeros, starting on a cache line and valid until Release.
func (a *Arena) Floats(n int) []float64 {
	values, dirty := a.take(n)
	a.clear(values[:dirty])
	return values
}

// Scratch is Floats for an array that is written before it is read, and so may hold anything.
func (a *Arena) Scratch(n int) []float64 {
	values, _ := a.take(n)
	return values
}

// Table is [Arena.Floats] for entries of another type, which must hold no pointer.
func Table[T any](a *Arena, n int) []T {
	var entry T
	return As[T](a.Floats(RoundUp(n*int(unsafe.Sizeof(entry)), floatBytes)/floatBytes), n)
}

// As returns the memory of some values as n entries of another type, which must fit and hold no pointer.
func As[T any](values []float64, n int) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(values))), n)
}

func (a *Arena) take(n int) (values []float64, dirty int) {
	if r := a.regionFor(n); r != nil {
		return r.take(n)
	}
	return Aligned(n), 0
}

// regionFor returns the latest region with room for n values, or a new one; or nil if they belong on the heap.
func (a *Arena) regionFor(n int) (r *region) {
	if a == nil || floatBytes*n < minSlabBytes {
		return nil
	}
	for _, r := range slices.Backward(a.regions) {
		if r.used+n <= len(r.data) {
			return r
		}
	}
	if floatBytes*n >= hugePage {
		r = newRegion(n)
	} else {
		r = takeSlab()
	}
	if r != nil {
		a.regions = append(a.regions, r)
	}
	return r
}

func takeSlab() (slab *region) {
	select {
	case slab = <-spareSlabs:
	default:
		slab = newRegion(slabBytes / floatBytes)
	}
	if slab != nil {
		slab.used, slab.slab = 0, true
	}
	return slab
}

// keepSlab reports whether there was room for it.
func keepSlab(slab *region) bool {
	select {
	case spareSlabs <- slab:
		return true
	default:
		return false
	}
}

// idleTeam returns the team, if it has several threads that can start a loop now.
func (a *Arena) idleTeam() *team.Team {
	if a == nil || a.Team == nil || a.Team.Size() == 1 || a.Team.Busy() {
		return nil
	}
	return a.Team
}

func (a *Arena) clear(values []float64) {
	if t := a.idleTeam(); t != nil && len(values) > valuesPerTask {
		inParts(t, len(values), func(from, to int) { clear(values[from:to]) })
		if t.Err() == nil { // or else it has skipped some
			return
		}
	}
	clear(values)
}

// Mapped returns the bytes handed out beside the Go heap, where the runtime does not count them.
func (a *Arena) Mapped() (bytes int64) {
	for _, r := range a.regions {
		if r.mapping != nil {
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
	if t := a.idleTeam(); t != nil {
		discard(t, a.regions)
	}
	for _, r := range a.regions {
		if r.slab && keepSlab(r) {
			continue
		}
		if r.mapping != nil {
			unmapPages(r.mapping)
		}
	}
	if a.loan.lender != nil {
		a.loan.repay()
	}
	*a = Arena{Team: a.Team}
}
