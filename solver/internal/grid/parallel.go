package grid

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/team"
)

const (
	valuesPerTask = 1 << 14 // of copying or clearing
	pageValues    = hugePage / floatBytes
)

// inParts shares out the indices below n.
func inParts(t *team.Team, n int, do func(from, to int)) {
	t.Run(RoundUp(n, valuesPerTask)/valuesPerTask, func(task, _ int) {
		do(task*valuesPerTask, min((task+1)*valuesPerTask, n))
	})
}

// CopyFrom fills a grid from one of the same shape, in parallel.
func (g *Grid) CopyFrom(src *Grid, t *team.Team) {
	Touch(t, g.Data)
	inParts(t, len(g.Data), func(from, to int) { copy(g.Data[from:to], src.Data[from:]) })
}

// Touch has a team fetch the pages of new arrays, all at once. Otherwise threads that share
// a huge page would wait for it together, and for one array after another. Where each thread has many
// pages, Touch leaves them to their first use, which then finds them in the cache.
func Touch(t *team.Team, arrays ...[]float64) {
	const manyPages = 2
	if t.Size() == 1 {
		return
	}
	var places []*float64
	for _, a := range arrays {
		if floatBytes*len(a) >= minSlabBytes && len(a) <= manyPages*t.Size()*pageValues {
			places = append(places, pagesOf(a)...)
		}
	}
	fetch(t, places)
}

// pagesOf returns a place in each huge page of an array.
func pagesOf(values []float64) (places []*float64) {
	for i := 0; i < len(values)-1; i += pageValues {
		places = append(places, &values[i])
	}
	if len(values) > 0 {
		places = append(places, &values[len(values)-1])
	}
	return places
}

func fetch(t *team.Team, places []*float64) { t.Run(len(places), func(i, _ int) { *places[i] = 0 }) }

// discard has a team give back the pages of large regions, which unmapping would do on one thread.
func discard(t *team.Team, regions []*region) {
	const valuesPerCall = 4 * pageValues // as each call interrupts the other cores
	var parts [][]float64
	for _, r := range regions {
		if r.mapping != nil && !r.slab {
			parts = slices.AppendSeq(parts, slices.Chunk(r.data, valuesPerCall))
		}
	}
	t.Run(len(parts), func(i, _ int) { discardPages(asBytes(parts[i])) })
}
