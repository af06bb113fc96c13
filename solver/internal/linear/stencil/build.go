package stencil

// New returns a matrix of zeros with five or nine points, whose arrays come from allocate.
func New(n int, corners bool, allocate func(size int) []float64) *Matrix {
	m := &Matrix{N: n}
	for dk := range 3 {
		for dj := range 3 {
			if corners || dk == 1 || dj == 1 {
				m.Weights[dk][dj] = allocate(n * n)
			}
		}
	}
	return m
}

// Trim zeroes the entries of the k-th row of unknowns, from 0, that point outside the grid.
func (m *Matrix) Trim(k int) {
	for dk := range 3 {
		for dj, weights := range m.Weights[dk] {
			if weights == nil {
				continue
			}
			row := weights[k*m.N:][:m.N]
			switch {
			case dk == 0 && k == 0, dk == 2 && k == m.N-1:
				clear(row)
			case dj == 0:
				row[0] = 0
			case dj == 2:
				row[m.N-1] = 0
			}
		}
	}
}

// SetLaplacian makes the k-th row of unknowns of a five-point matrix that of -Δ, given 1/hx² and 1/hy².
func (m *Matrix) SetLaplacian(k int, xx, yy float64) {
	w := &m.Weights
	for i := k * m.N; i < (k+1)*m.N; i++ {
		w[1][1][i] = 2 * (xx + yy)
		w[1][0][i], w[1][2][i] = -xx, -xx
		w[0][1][i], w[2][1][i] = -yy, -yy
	}
	m.Trim(k)
}
