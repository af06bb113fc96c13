package linear

// A Stencil says which nodes a row of a matrix couples. A scheme declares that of its Jacobian.
type Stencil int

// The stencils.
const (
	Axes    Stencil = iota // the nearest node each way along each axis, as in the Laplacian
	Centred                // those, and the nearest along the diagonals between any two axes
	Wide                   // a node each way along the vectors of a superbase, which differs from row to row
)

// Entries returns how many entries a row has, with its diagonal.
func (s Stencil) Entries(dim int) int {
	vectors := dim
	switch s {
	case Centred:
		vectors = dim * dim
	case Wide:
		vectors = dim * (dim + 1) / 2
	}
	return 2*vectors + 1
}
