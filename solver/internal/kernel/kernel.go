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

// active changes only in tests.
var active = detect()
