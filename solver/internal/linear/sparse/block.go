package sparse

import "unsafe"

// A block holds up to BlockRows rows of a Matrix.
type block[T Value] struct {
	starts    []int32 // one more than there are rows
	columns   []int32
	values    []T
	inverses  []float64 // of the divisors of a sweep
	low, high int       // bounds on the columns, both included
}

func (b *block[T]) row(i int) (columns []int32, values []T) {
	from, to := b.starts[i], b.starts[i+1]
	return b.columns[from:to], b.values[from:to]
}

// terms are the products of a block's entries with a vector. Their bounds are checked once for all,
// as to check each would take a third of a product's time.
type terms[T Value] struct{ columns, values, x unsafe.Pointer }

func (b *block[T]) terms(x []float64) terms[T] {
	if len(b.columns) > 0 {
		_, _ = x[b.low], x[b.high]
	}
	return terms[T]{
		columns: unsafe.Pointer(unsafe.SliceData(b.columns)),
		values:  unsafe.Pointer(unsafe.SliceData(b.values)),
		x:       unsafe.Pointer(unsafe.SliceData(x)),
	}
}

// at returns the term of an entry.
func (t terms[T]) at(entry int) float64 {
	const columnBytes = 4
	column := *(*int32)(unsafe.Add(t.columns, columnBytes*entry))
	value := *(*T)(unsafe.Add(t.values, int(unsafe.Sizeof(T(0)))*entry))
	return float64(value) * *(*float64)(unsafe.Add(t.x, wordBytes*int(column)))
}

// accumulate sets y = base + weight·B·x.
func (b *block[T]) accumulate(y, base []float64, weight float64, x []float64) {
	terms, ends := b.terms(x), b.starts[1:][:len(y)]
	base = base[:len(y)]
	entry := 0
	for i, end := range ends {
		sum := 0.0
		for ; entry+1 < int(end); entry += 2 {
			sum += terms.at(entry) + terms.at(entry+1)
		}
		if entry < int(end) {
			sum += terms.at(entry)
			entry++
		}
		y[i] = base[i] + weight*sum
	}
}

// relax updates own, the part of x that goes with the block: the even rows and then the odd ones, or
// all of that in reverse. In plain order each row would wait for the one before it.
func (b *block[T]) relax(own, rhs, x []float64, o order) {
	terms, last := b.terms(x), len(own)-1
	starts, ends := b.starts[:len(own)], b.starts[1:][:len(own)]
	rhs, inverses := rhs[:len(own)], b.inverses[:len(own)]
	for half := range 2 {
		parity := o.within(half, 0, 2)
		i, step := parity, 2
		if o.backward {
			i, step = last-(last+parity)%2, -2
		}
		for ; uint(i) < uint(len(own)); i += step { // unsigned, so that one test finds either end
			entry, end, rest := int(starts[i]), int(ends[i]), rhs[i]
			for ; entry+1 < end; entry += 2 {
				rest -= terms.at(entry) + terms.at(entry+1)
			}
			if entry < end {
				rest -= terms.at(entry)
			}
			own[i] += rest * inverses[i]
		}
	}
}
