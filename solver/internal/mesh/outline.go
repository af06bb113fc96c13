package mesh

// Outline returns up to about count points on the boundary of a curved domain, with u there.
func (m *Mesh) Outline(count int) (points Rows, values []float64) {
	total, seen := 0, 0
	m.eachArm(func(int, *Cut, int) { total++ })
	step := total/count | 1 // an even step could meet only one side
	m.eachArm(func(k int, c *Cut, arm int) {
		if seen++; seen%step == 0 {
			points.Append(m.armEnd(k, c, arm), m.Dim)
			values = append(values, c.Arms[arm].Value)
		}
	})
	return points, values
}

// Dent returns a point outside a curved domain that lies between two points of its outline.
func (m *Mesh) Dent() (at Point, found bool) {
	outline, _ := m.Outline(20 * m.Dim)
	count := len(outline[0])
	var centre Point
	for i := range count {
		for axis, x := range outline.At(i) {
			centre[axis] += x / float64(count)
		}
	}
	var middles Rows
	for i := range count {
		for k := range i {
			a, b := outline.At(i), outline.At(k)
			for axis := range a {
				a[axis] += (b[axis] - a[axis]) / 2
				a[axis] += 1e-4 * (centre[axis] - a[axis]) // off a straight side, where rounding decides
			}
			middles.Append(a, m.Dim)
		}
	}
	return m.firstWhere(middles, false)
}

// Overhang returns a point of a curved domain that lies outside its box.
func (m *Mesh) Overhang() (at Point, found bool) {
	var beyond Rows
	m.eachArm(func(k int, c *Cut, arm int) {
		if e := m.direction(arm); arm < 2*m.Dim && m.toBox(m.Place(c.J, k), e) == 1 {
			p := m.Point(c.J, k)
			p[arm/2] += 1.001 * float64(e[arm/2]) * m.H[arm/2]
			beyond.Append(p, m.Dim)
		}
	})
	return m.firstWhere(beyond, true)
}

func (m *Mesh) firstWhere(points Rows, inside bool) (at Point, found bool) {
	values := make([]float64, len(points[0]))
	m.inside(values, points)
	for i, v := range values {
		if v > 0 == inside {
			return points.At(i), true
		}
	}
	return at, false
}
