package raster

import "math"

// Summary describes the values of a file.
type Summary struct {
	Width, Height     int
	Least, Most, Mean float64
}

// Summarise checks a file's content as [Decode] does. An array in C order needs no memory for its values.
// They are always added in the same order, since a job's identity includes their mean.
func Summarise(content []byte) (Summary, error) {
	d, err := open(content)
	if err != nil {
		return Summary{}, err
	}
	s := Summary{Least: math.Inf(1), Most: math.Inf(-1)}
	s.Width, s.Height = d.size()
	add := func(_ int, v float64) {
		s.Least, s.Most = min(s.Least, v), max(s.Most, v)
		s.Mean += v / float64(s.Width*s.Height)
	}
	if array, ok := d.(*npyFile); ok && !array.fortranOrder {
		err = array.each(add)
		return s, err
	}
	values, err := d.decode()
	for i, v := range values {
		add(i, v)
	}
	return s, err
}
