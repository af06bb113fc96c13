package main

import . "github.com/mmcloughlin/avo/build"

// prefetch needs only one form.
func (v isa) prefetch() {
	const lineValues = 8
	if v.lanes != 4 {
		return
	}
	v.begin("prefetch", "values *float64, n int")
	values := arg("values")
	repeat("loop", arg("n"), lineValues, func() {
		PREFETCHT0(at(values, 0))
		advance(lineValues, values)
	})
	RET()
}
