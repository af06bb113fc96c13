// Package stencil holds the matrix of a rectangle: five or nine points, stored by diagonals.
package stencil

import "github.com/masweep/masweep/solver/internal/grid"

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

// HasCorners reports whether the matrix has nine points.
func (m *Matrix) HasCorners() bool { return m.Weights[0][0] != nil }

// Flat returns a piece of a vector that holds the n × n unknowns alone, row after row.
func Flat(vector []float64, n, length int, at grid.Piece) []float64 {
	return vector[(at.K-1)*n+at.J-1:][:length]
}
