package study

import (
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/render/table"
)

// DeviationSuffix completes the name of the column that holds a quantity's distance from its limit.
const DeviationSuffix = "_deviation"

// Deviation returns the distance of the i-th quantity from the limit that the finest mesh of the
// job's series gives. It is empty if there is no such limit.
func (j *Job) Deviation(i int) table.Cell {
	if j.finest == nil {
		return table.Cell{}
	}
	return table.Float(math.Abs(j.Quantity(i).Number() - j.finest.Limit(i).Limit))
}

// DeviationOf finds the quantity whose deviation a column holds. A user's constant or output of that name is none.
func (s *Study) DeviationOf(column string) (quantity int, found bool) {
	name, suffixed := strings.CutSuffix(column, DeviationSuffix)
	if !suffixed || s.HasConstant(column) || slices.Contains(s.outputs, column) {
		return 0, false
	}
	quantity = slices.Index(s.Quantities(), name)
	return quantity, quantity >= 0
}
