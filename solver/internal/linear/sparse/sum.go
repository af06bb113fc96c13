package sparse

import "slices"

// A Sum adds up the entries of a short sparse row. The zero value is empty.
type Sum struct {
	Columns []int32 // in the order in which they first came
	Values  []float64

	first int // the row's first entry; while a block is built, its earlier rows lie before that
}

// Add adds value to the entry in column.
func (s *Sum) Add(column int32, value float64) {
	for at := s.first; at < len(s.Columns); at++ {
		if s.Columns[at] == column {
			s.Values[at] += value
			return
		}
	}
	s.Append(column, value)
}

// Append is a quicker Add, for a column that the row does not have yet.
func (s *Sum) Append(column int32, value float64) {
	// Apart, each append writes only a length. In one assignment they would write pointers too.
	s.Columns = append(s.Columns, column)
	s.Values = append(s.Values, value)
}

// AddToFirst adds value to the row's first entry.
func (s *Sum) AddToFirst(value float64) { s.Values[s.first] += value }

// next begins another row, after so many of a block's. If room is running out, it makes enough for the
// whole block, as the short steps of append would leave much garbage.
func (s *Sum) next(done, rows int) {
	used := len(s.Columns)
	if latest := used - s.first; used+latest > cap(s.Columns) {
		more := (rows - done) * (used/done + 1)
		s.Columns, s.Values = slices.Grow(s.Columns, more), slices.Grow(s.Values, more)
	}
	s.first = used
}

// Reset empties the sum.
func (s *Sum) Reset() {
	s.Columns = s.Columns[:0]
	s.Values = s.Values[:0]
	s.first = 0
}

// HashFactor is 2³² over the golden ratio. Products with it scatter numbers that lie close together.
const HashFactor = 0x9e3779b1

const (
	leastSlots    = 512
	slotsPerEntry = 4 // at the least, so that few entries collide
)

// A Table adds up multiples of sparse rows, by hashing their columns. The zero value is empty.
type Table struct {
	slots []slot
	order []uint32 // of the slots in use, as they were first used
	count int
}

type slot struct {
	key   uint32 // the column plus 1, or 0 if the slot is free
	value float64
}

// AddRow adds weight times a row to a table.
func AddRow[T Value](t *Table, weight float64, columns []int32, values []T) {
	if t.count+len(columns) >= len(t.order) {
		t.grow(t.count + len(columns))
	}
	slots, order, count := t.slots, t.order, t.count
	size := uint64(len(slots))
	values = values[:len(columns)]
	for i, column := range columns {
		key := uint32(column) + 1
		at := uint64(key*HashFactor) * size >> 32
		// Whether a column is new cannot be predicted, so nothing branches on it.
		for min(slots[at].key, slots[at].key^key) != 0 {
			at = (at + 1) & (size - 1)
		}
		s := &slots[at]
		order[count] = uint32(at)
		count += int((uint64(s.key) - 1) >> 63) // 1 for a free slot
		s.key = key
		s.value += weight * float64(values[i])
	}
	t.count = count
}

func (t *Table) grow(entries int) {
	var old Sum
	t.MoveTo(&old)
	size := leastSlots
	for size <= slotsPerEntry*entries {
		size *= 2
	}
	t.slots, t.order = make([]slot, size), make([]uint32, size/slotsPerEntry)
	AddRow(t, 1, old.Columns, old.Values)
}

// MoveTo empties the table into an empty row, with the columns in the order in which they first came.
func (t *Table) MoveTo(row *Sum) {
	for _, at := range t.order[:t.count] {
		s := &t.slots[at]
		row.Append(int32(s.key-1), s.value)
		*s = slot{}
	}
	t.count = 0
}
