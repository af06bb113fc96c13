package sparse

import "github.com/masweep/masweep/solver/internal/kernel"

// RowsILU is [ILU] for a matrix of any pattern.
type RowsILU struct {
	a         *Rows
	factors   *Matrix[float64] // by rising columns: L without its unit diagonal, and U with its diagonal inverted
	diagonals []uint8          // where each row has its diagonal
}

// NewRowsILU returns a factorisation of a that is ready after Set. Rows have at most 256 entries.
func NewRowsILU(a *Rows) *RowsILU {
	return &RowsILU{a: a, factors: NewMatrix[float64](a.team, a.store.arena), diagonals: make([]uint8, len(a.Scales))}
}

// Set factorises the matrix as it stands.
func (f *RowsILU) Set() error {
	f.factors.resize(f.a.rows)
	f.a.team.Run(len(f.a.blocks), f.copySorted)
	for i := range f.diagonals {
		if i%BlockRows == 0 && f.a.team.Err() != nil {
			return f.a.team.Err()
		}
		if inverse := f.eliminate(i); !kernel.Finite(inverse) {
			return errZeroPivot
		}
	}
	return nil
}

func (f *RowsILU) copySorted(block, _ int) {
	from, b := &f.a.blocks[block], &f.factors.blocks[block]
	b.starts = from.starts
	b.allocate(&f.factors.store, len(from.columns))
	for i := range len(b.starts) - 1 {
		columns, values := b.row(i)
		unsorted, entries := from.row(i)
		lower := uint8(0)
		for at, column := range unsorted {
			to := at
			for ; to > 0 && columns[to-1] > column; to-- {
				columns[to], values[to] = columns[to-1], values[to-1]
			}
			columns[to], values[to] = column, entries[at]
			if column < unsorted[0] {
				lower++
			}
		}
		f.diagonals[block*BlockRows+i] = lower
	}
}

// eliminate subtracts multiples of earlier rows from row i, drops the fill, and returns the inverted pivot.
func (f *RowsILU) eliminate(i int) float64 {
	columns, values := f.factors.Row(i, nil)
	diagonal := int(f.diagonals[i])
	for at, pivot := range columns[:diagonal] {
		others, upper := f.factors.Row(int(pivot), nil)
		first := int(f.diagonals[pivot])
		values[at] *= upper[first]
		for from, to := first+1, at+1; from < len(others) && to < len(columns); {
			switch {
			case others[from] > columns[to]:
				to++
			case others[from] == columns[to]:
				values[to] -= values[at] * upper[from]
				from++
			default:
				from++
			}
		}
	}
	values[diagonal] = 1 / values[diagonal]
	return values[diagonal]
}

// Apply sets z = (L·U)⁻¹r.
func (f *RowsILU) Apply(z, r []float64) {
	m := f.factors
	for block := 0; block < len(m.blocks) && m.team.Err() == nil; block++ {
		b, own, diagonals := &m.blocks[block], m.part(z, block), f.diagonals[block*BlockRows:]
		columns, values := b.columns, b.values[:len(b.columns)]
		for i, sum := range m.part(r, block) {
			at := int(b.starts[i])
			for end := at + int(diagonals[i]); at < end; at++ {
				sum -= values[at] * z[columns[at]]
			}
			own[i] = sum
		}
	}
	for block := len(m.blocks) - 1; block >= 0 && m.team.Err() == nil; block-- {
		b, own, diagonals := &m.blocks[block], m.part(z, block), f.diagonals[block*BlockRows:]
		columns, values := b.columns, b.values[:len(b.columns)]
		for i := len(own) - 1; i >= 0; i-- {
			sum, diagonal := own[i], int(b.starts[i])+int(diagonals[i])
			for at := int(b.starts[i+1]) - 1; at > diagonal; at-- {
				sum -= values[at] * z[columns[at]]
			}
			own[i] = sum * values[diagonal]
		}
	}
}
