package mesh

import "slices"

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
	for k := range m.rows {
		total += m.rows[k].ends
	}
	step := total / count
	if step%2 == 0 { // an even step could meet only one side
		step++
	}
	for k := range m.rows {
		if ends := m.rows[k].ends; seen%step+ends < step {
			seen += ends
			continue
		}
		m.eachArm(k, func(c *Cut, arm int) {
			seen++
			if seen%step == 0 {
				points.Append(m.armEnd(k, c, arm), m.Dim)
				values = append(values, c.Arms[arm].Value)
			}
		})
	}
	return points, values
}

// Dent returns a point outside a curved domain that lies between two points of its outline.
func (f *Field) Dent() (at Point, found bool) {
	outline, _ := f.Outline(dentPoints * f.Dim)
	count := len(outline[0])
	var centre Point
	for i := range count {
		for axis, x := range outline.At(i) {
			centre[axis] += x / float64(count)
		}
	}
	middle := func(a, b Point) Point {
		for axis := range a {
			a[axis] += (b[axis] - a[axis]) / 2
			a[axis] += dentInset * (centre[axis] - a[axis])
		}
		return a
	}
	var middles Rows
	for i := range count {
		for k := range i {
			middles.Append(middle(outline.At(i), outline.At(k)), f.Dim)
		}
	}
	if at, found := firstWhere(f.inside[0], middles, false); found {
		return at, true
	}
	// The ends of successive arms along the axes show the dents and holes that are as small as a cell.
	return f.searchBands(false, func(first, end int) (middles Rows) {
		previous, seen := f.lastEndBefore(first)
		for k := first; k < end; k++ {
			f.eachArm(k, func(c *Cut, arm int) {
				if f.alongAxis(arm) {
					next := f.armEnd(k, c, arm)
					if seen {
						middles.Append(middle(previous, next), f.Dim)
					}
					previous, seen = next, true
				}
			})
		}
		return middles
	})
}

// lastEndBefore returns the end of the last arm along an axis in the rows before the given one.
func (m *Mesh) lastEndBefore(row int) (end Point, found bool) {
	for k := row - 1; k >= 0 && !found; k-- {
		m.eachArm(k, func(c *Cut, arm int) {
			if m.alongAxis(arm) {
				end, found = m.armEnd(k, c, arm), true
			}
		})
	}
	return end, found
}

// Overhang returns a point of a curved domain that lies outside its box.
func (f *Field) Overhang() (at Point, found bool) {
	return f.searchBands(true, func(first, end int) (beyond Rows) {
		for k := first; k < end; k++ {
			f.eachArm(k, func(c *Cut, arm int) {
				if e := f.direction(arm); f.alongAxis(arm) && f.toBox(f.Place(c.J, k), e) == 1 {
					p := f.Point(c.J, k)
					p[arm/2] += justBeyond * float64(e[arm/2]) * f.H[arm/2]
					beyond.Append(p, f.Dim)
				}
			})
		}
		return beyond
	})
}

// searchBands is firstWhere for the points that the rows of each band give, in parallel.
func (f *Field) searchBands(inside bool, points func(first, end int) Rows) (at Point, found bool) {
	places, hits := make([]Point, f.Bands()), make([]bool, f.Bands())
	f.Run(func(band, thread int) {
		places[band], hits[band] = firstWhere(f.inside[thread], points(f.BandRows(band)), inside)
	})
	if band := slices.Index(hits, true); band >= 0 {
		return places[band], true
	}
	return at, false
}

// firstWhere returns the first of the points that is inside a domain, or the first that is not.
func firstWhere(domain PointFunc, points Rows, inside bool) (at Point, found bool) {
	values := make([]float64, len(points[0]))
	domain(values, points)
	for i, v := range values {
		if (v > 0) == inside {
			return points.At(i), true
		}
	}
	return at, false
}
