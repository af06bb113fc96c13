package grid

import "unsafe"

// A region is a stretch of memory from which arrays are taken in turn.
type region struct {
	mapping     []byte // nil if the memory belongs to another region
	data        []float64
	used, dirty int  // values handed out, now and at any time
	slab        bool // it is kept for later solves
}

// newRegion takes memory from the system, starting on a huge page. It returns nil if it cannot.
func newRegion(n int) *region {
	size := toHugePages(floatBytes * n)
	mapping := mapPages(size + hugePage)
	if mapping == nil {
		return nil
	}
	data := mapping[padding(unsafe.Pointer(&mapping[0]), hugePage):][:size]
	adviseHuge(data)
	return &region{mapping: mapping, data: unsafe.Slice((*float64)(unsafe.Pointer(&data[0])), n)}
}

// toHugePages rounds a size up to them if that wastes little, which spares the faults of the small pages at the end.
func toHugePages(bytes int) int {
	const wasteDivisor = 8
	if whole := RoundUp(bytes, hugePage); whole-bytes <= bytes/wasteDivisor {
		return whole
	}
	return bytes
}

// take returns the next n values. Those from dirty on are still as the system gave them.
func (r *region) take(n int) (values []float64, dirty int) {
	start := r.used
	dirty = min(max(r.dirty-start, 0), n)
	r.used = min(RoundUp(start+n, Line), len(r.data))
	r.dirty = max(r.dirty, start+n)
	return r.data[start : start+n : start+n], dirty
}

func asBytes(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), floatBytes*len(values))
}
