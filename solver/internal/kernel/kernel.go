// Package kernel holds the solver's inner loops. Each has AVX-512 and AVX2 assembly, chosen
// at run time, and a plain Go twin; all three give the same bits. The twins spell out each
// fused operation with math.FMA, and forbid any other fusing with a float64 conversion.
//
// The exported functions check bounds, so the assembly never leaves a slice. The build tag
// purego leaves the assembly out.
package kernel

//go:generate go run -C gen . -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg kernel

// isa is an instruction set. A processor that has one has those before it too.
type isa int

const (
	plain isa = iota
	avx2
	avx512
)

// The values in a register of each instruction set.
const (
	narrowLanes = 4 // AVX2
	wideLanes   = 8 // AVX-512
)

// vectorPart returns how many of n values the assembly takes: whole wide registers, whichever set is active.
func vectorPart(n int) int {
	if active == plain {
		return 0
	}
	return n &^ (wideLanes - 1)
}

// stencilISA returns the best set whose register a row of n nodes fills.
func stencilISA(n int) isa {
	switch {
	case active == avx512 && n >= wideLanes:
		return avx512
	case active != plain && n >= narrowLanes:
		return avx2
	}
	return plain
}

// active changes only in tests.
var active = detect()
