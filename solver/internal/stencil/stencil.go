// Package stencil holds the sparse matrix that the nonlinear methods hand to the linear solvers.
package stencil

// Matrix couples each of N × N unknowns, numbered along x first, to itself and up to eight neighbours.
type Matrix struct {
	N int

	// Weights[1+dk][1+dj][i] is the entry in row i for the neighbour dj along x and dk along y.
	// Each has N² values, which are zero where the neighbour lies outside the grid. The four
	// corners are nil in a five-point matrix.
	Weights [3][3][]float64

	// Definite says that the matrix is symmetric and positive definite.
	Definite bool
}
