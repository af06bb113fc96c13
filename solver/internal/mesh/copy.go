package mesh

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

// Copying returns a pass, for Run, that sets all of a grid that is laid out as U to another.
func (f *Field) Copying(dst, src grid.Grid) team.Job {
	return func(band, _ int) {
		first, end := band*len(src.Data)/f.Bands(), (band+1)*len(src.Data)/f.Bands()
		copy(dst.Data[first:end], src.Data[first:end])
	}
}
