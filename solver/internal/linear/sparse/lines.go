package sparse

// subtractLine sets r = b - W·x, where W holds the weights by which grid row k sees the grid row x.
func subtractLine(r, b []float64, w *[3][]float64, k int, x []float64) {
	n := len(x)
	r, b = r[:n], b[:n]
	centre := w[1][k*n:][:n]
	if w[0] == nil {
		for j, here := range x {
			r[j] = b[j] - centre[j]*here
		}
		return
	}
	west, east := w[0][k*n:][:n], w[2][k*n:][:n]
	before, here := 0.0, x[0]
	for j := range n - 1 {
		after := x[j+1]
		r[j] = b[j] - west[j]*before - centre[j]*here - east[j]*after
		before, here = here, after
	}
	r[n-1] = b[n-1] - west[n-1]*before - centre[n-1]*here
}

// relaxLine does a Gauss-Seidel sweep on a tridiagonal system.
func relaxLine(x, b, west, centre, east []float64, backward bool) {
	n := len(x)
	b, west, centre, east = b[:n], west[:n], centre[:n], east[:n]
	last := 0.0
	if backward {
		for j := n - 1; j > 0; j-- {
			inverse := 1 / centre[j]
			last = (b[j]-west[j]*x[j-1])*inverse - east[j]*inverse*last
			x[j] = last
		}
		x[0] = (b[0] - east[0]*last) / centre[0]
		return
	}
	for j := range n - 1 {
		inverse := 1 / centre[j]
		last = (b[j]-east[j]*x[j+1])*inverse - west[j]*inverse*last
		x[j] = last
	}
	x[n-1] = (b[n-1] - west[n-1]*last) / centre[n-1]
}

// A cross is a symmetric five-point stencil that is the same at every node, so that no weights
// need be read from memory. Its methods work on one grid row.
type cross struct{ centre, x, y float64 }

func (c cross) multiply(y, south, x, north []float64) (dot float64) {
	n := len(x)
	y, south, north = y[:n], south[:n], north[:n]
	before, here := 0.0, x[0]
	for j := range n - 1 {
		after := x[j+1]
		product := c.centre*here + c.x*(before+after) + c.y*(south[j]+north[j])
		y[j] = product
		dot += here * product
		before, here = here, after
	}
	y[n-1] = c.centre*here + c.x*before + c.y*(south[n-1]+north[n-1])
	return dot + here*y[n-1]
}

func (c cross) residual(r, b, south, x, north []float64) {
	n := len(x)
	r, b, south, north = r[:n], b[:n], south[:n], north[:n]
	before, here := 0.0, x[0]
	for j := range n - 1 {
		after := x[j+1]
		r[j] = b[j] - c.centre*here - c.x*(before+after) - c.y*(south[j]+north[j])
		before, here = here, after
	}
	r[n-1] = b[n-1] - c.centre*here - c.x*before - c.y*(south[n-1]+north[n-1])
}

// relaxForward takes two nodes at a time, which halves the chain of dependent operations.
func (c cross) relaxForward(x, b, south, north []float64) {
	n := len(x)
	b, south, north = b[:n], south[:n], north[:n]
	d, p, q := 1/c.centre, -c.x/c.centre, -c.y/c.centre
	pp, last, j := p*p, 0.0, 0
	for ; j < n-2; j += 2 {
		first := d*b[j] + q*(south[j]+north[j]) + p*x[j+1]
		second := d*b[j+1] + q*(south[j+1]+north[j+1]) + p*(x[j+2]+first)
		x[j] = first + p*last
		last = second + pp*last
		x[j+1] = last
	}
	for ; j < n; j++ {
		if j < n-1 {
			last += x[j+1]
		}
		last = d*b[j] + q*(south[j]+north[j]) + p*last
		x[j] = last
	}
}

func (c cross) relaxBackward(x, b, south, north []float64) {
	n := len(x)
	b, south, north = b[:n], south[:n], north[:n]
	d, p, q := 1/c.centre, -c.x/c.centre, -c.y/c.centre
	pp, last, j := p*p, 0.0, n-1
	for ; j > 1; j -= 2 {
		first := d*b[j] + q*(south[j]+north[j]) + p*x[j-1]
		second := d*b[j-1] + q*(south[j-1]+north[j-1]) + p*(x[j-2]+first)
		x[j] = first + p*last
		last = second + pp*last
		x[j-1] = last
	}
	for ; j >= 0; j-- {
		if j > 0 {
			last += x[j-1]
		}
		last = d*b[j] + q*(south[j]+north[j]) + p*last
		x[j] = last
	}
}
