package main

import . "github.com/mmcloughlin/avo/build"

// prefetch needs only one form.
func (v isa) prefetch() {
	const lineBytes = 64
	if v.lanes != 4 {
		return
	}
	v.begin("prefetch", "values *byte, bytes int")
	values := arg("values")
	repeat("loop", arg("bytes"), lineBytes, func() {
		PREFETCHT0(at(values, 0))
		advance(lineBytes/floatBytes, values)
	})
	RET()
}
