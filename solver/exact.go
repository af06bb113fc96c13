package solver

// Exact returns the problem's rectangle, and a function that fills the N+2 values of dst with the
// exact solution along the k-th row of a [Field]. The function is nil where a solve's errors would
// be NaN for want of an exact solution, and must not be called concurrently.
func Exact(p Problem, s Settings) (domain Domain, row func(dst []float64, k int)) {
	if p == nil {
		return Domain{}.orUnit(), nil
	}
	t := p.traits()
	if s.Branch == Concave {
		t = mirrored{p}.traits()
	}
	if !t.exact || p.validate() != nil || s.N < 1 || s.N > MaxN {
		return t.domain.orUnit(), nil
	}
	m := newMesh(t.domain, s.N)
	data := p.bind(m.nodes(), 1)
	return m.Domain, func(dst []float64, k int) { data.exact(dst[:s.N+2], span{k: k}) }
}
