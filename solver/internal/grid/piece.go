package grid

// A Piece locates a run of nodes along x. The pieces of a band are visited by one thread, in an
// order that depends only on the mesh, so sums kept by band do not depend on the number of threads.
// No two visits that run at the same time have the same Thread, which may index scratch memory.
type Piece struct {
	J, K   int // the first node and its row; those numbered 0 lie on the boundary
	Band   int
	Thread int
}

// A Visitor is a source, which fills the values at a piece, or a sink, which only reads them.
// It must not keep the slice.
type Visitor func(values []float64, at Piece)
