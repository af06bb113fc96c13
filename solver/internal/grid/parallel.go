package grid

import "github.com/masweep/masweep/solver/internal/team"

// CopyFrom fills a new grid from one of the same shape, in parallel.
func (g *Grid) CopyFrom(src *Grid, t *team.Team) {
	const perTask = 1 << 14 // values
	Touch(t, g.Data)
	t.Run(RoundUp(len(g.Data), perTask)/perTask, func(task, _ int) {
		first := task * perTask
		copy(g.Data[first:min(first+perTask, len(g.Data))], src.Data[first:])
	})
}

// Touch has a team fetch the pages of new arrays of zeros, all at once. Otherwise threads that share
// a huge page would wait for it together, and for one array after another. Where each thread has many
// pages, Touch leaves them to their first use, which then finds them in the cache.
func Touch(t *team.Team, arrays ...[]float64) {
	const pageValues, manyPages = hugePage / floatBytes, 2
	if t.Size() == 1 {
		return
	}
	var places []*float64
	for _, a := range arrays {
		if floatBytes*len(a) < minSlabBytes || len(a) > manyPages*t.Size()*pageValues {
			continue
		}
		for i := 0; i < len(a)-1; i += pageValues {
			places = append(places, &a[i])
		}
		places = append(places, &a[len(a)-1])
	}
	t.Run(len(places), func(i, _ int) { *places[i] = 0 })
}
