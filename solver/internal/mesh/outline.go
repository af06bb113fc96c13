package mesh

const (
	// dentPoints of the outline, for each dimension, are joined in pairs to look for a dent.
	dentPoints = 20

	// dentInset is the part of the way to the centre by which the middle of a chord is moved. That takes
	// it off a straight side, where rounding would decide.
	dentInset = 1e-4

	// justBeyond is a little more than the one cell from an outermost unknown to the box.
	justBeyond = 1.001
)

// Outline returns up to about count points on the boundary of a curved domain, with u there.
func (m *Mesh) Outline(count int) (points Rows, values []float64) {
	total, seen := 0, 0
	m.eachArm(func(int, *Cut, int) { total++ })
	step := total / count
	if step%2 == 0 { // an even step could meet only one side
		step++
	}
	m.eachArm(func(k int, c *Cut, arm int) {
		seen++
		if seen%step == 0 {
			points.Append(m.armEnd(k, c, arm), m.Dim)
			values = append(values, c.Arms[arm].Value)
		}
	})
	return points, values
}

// Dent returns a point outside a curved domain that lies between two points of its outline.
func (m *Mesh) Dent() (at Point, found bool) {
	outline, _ := m.Outline(dentPoints * m.Dim)
	count := len(outline[0])
	var centre Point
	for i := range count {
		for axis, x := range outline.At(i) {
			centre[axis] += x / float64(count)
		}
	}
	var middles Rows
	join := func(a, b Point) {
		for axis := range a {
			a[axis] += (b[axis] - a[axis]) / 2
			a[axis] += dentInset * (centre[axis] - a[axis])
		}
		middles.Append(a, m.Dim)
	}
	for i := range count {
		for k := range i {
			join(outline.At(i), outline.At(k))
		}
	}
	// The ends of successive arms along the axes show the dents and holes that are as small as a cell.
	var previous Point
	seen := false
	m.eachArm(func(k int, c *Cut, arm int) {
		if m.alongAxis(arm) {
			end := m.armEnd(k, c, arm)
			if seen {
				join(previous, end)
			}
			previous, seen = end, true
		}
	})
	return m.firstWhere(middles, false)
}

// Overhang returns a point of a curved domain that lies outside its box.
func (m *Mesh) Overhang() (at Point, found bool) {
	var beyond Rows
	m.eachArm(func(k int, c *Cut, arm int) {
		if e := m.direction(arm); m.alongAxis(arm) && m.toBox(m.Place(c.J, k), e) == 1 {
			p := m.Point(c.J, k)
			p[arm/2] += justBeyond * float64(e[arm/2]) * m.H[arm/2]
			beyond.Append(p, m.Dim)
		}
	})
	return m.firstWhere(beyond, true)
}

// firstWhere returns the first of the points that is inside the domain, or the first that is not.
func (m *Mesh) firstWhere(points Rows, inside bool) (at Point, found bool) {
	values := make([]float64, len(points[0]))
	m.inside(values, points)
	for i, v := range values {
		if (v > 0) == inside {
			return points.At(i), true
		}
	}
	return at, false
}
