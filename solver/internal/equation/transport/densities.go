package transport

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

type densities struct {
	data       problem.Sampler
	source     grid.Grid  // scaled so that its integral is the target's
	peak       grid.Piece // where it is largest
	degenerate bool       // it all but vanishes somewhere

	targetContrast float64 // its largest value at a node over its least
	roughness      float64 // of the rougher density

	// The target is a function, with an evaluator for each thread, or a table, or neither if it is uniform.
	target   []mesh.PointFunc
	table    *table
	vanished atomic.Bool // the function was not positive at some point between the nodes
}

// degenerateShare is that of its largest value below which a source all but vanishes.
const degenerateShare = 1e-6

// check is [equation.CheckDensity] for a scheme whose target must be positive.
func check(name string, values kernel.Interval, find equation.Finder) error {
	if err := equation.CheckDensity(name, values, find); err != nil {
		return err
	}
	if name == "target" && values.Lo <= kernel.Epsilon*values.Hi {
		_, where := find(func(v float64) bool { return v == values.Lo })
		return vanishes("at " + where)
	}
	return nil
}

func vanishes(where string) error {
	return equation.DensityError("the target vanishes " + where + ", which scheme transport cannot solve: use scheme laguerre")
}

// checkImages looks at the pixels themselves, as their means can hide a fault.
func checkImages(p problem.Problem) error {
	return cmp.Or(checkImage("source", p.SourceImage), checkImage("target", p.TargetImage))
}

func checkImage(name string, m *problem.Image) error {
	if m == nil {
		return nil
	}
	values, find := equation.Pixels(m)
	return check(name, values, find)
}

// Contrast returns the largest ratio of two values of the target, of two pixels of a picture, or of
// the source at two neighbouring nodes.
func (s *System) Contrast() float64 {
	contrast := s.targetContrast
	for k := 1; k < s.field.N; k++ {
		row, above := s.source.Row(k), s.source.Row(k+1)
		for j := 1; j < s.field.N; j++ {
			if least := min(row[j], row[j+1], above[j]); least > 0 {
				contrast = max(contrast, max(row[j], row[j+1], above[j])/least)
			}
		}
	}
	for _, picture := range []*problem.Image{s.problem.SourceImage, s.problem.TargetImage} {
		if picture != nil {
			darkest, brightest := kernel.Bounds(picture.Values)
			contrast = max(contrast, brightest/darkest)
		}
	}
	return contrast
}

// tabulate fills a grid on a box with a density, checks it, and returns its bounds and its integral.
func (s *System) tabulate(name string, box mesh.Box, row func(k int) []float64, fill grid.Visitor) (kernel.Interval, float64, error) {
	bands := s.emptyBands()
	mass := box.Volume() * s.mean(func(length int, at grid.Piece) []float64 {
		at.J, at.K = at.J-1, at.K-1
		dst := row(at.K)[at.J:][:length]
		fill(dst, at)
		bands[at.Band].Include(dst)
		return dst
	})
	if err := s.field.Team.Err(); err != nil {
		return kernel.Empty, 0, err
	}
	values := union(bands)
	return values, mass, check(name, values, func(bad func(float64) bool) (float64, string) {
		for k := 0; ; k++ {
			if j := slices.IndexFunc(row(k), bad); j >= 0 {
				return row(k)[j], box.Describe(mesh.New(box, s.Nodes.N).Point(j, k))
			}
		}
	})
}

// sample sets the densities. A coarser mesh treats the target as the finer one does.
func (s *System) sample(fine *System) error {
	p, n, threads := s.problem, s.Nodes.N, s.field.Team.Size()
	s.data = p.Bind(s.Nodes.Nodes(), threads)
	sourceRow := func(k int) []float64 { return s.source.From(1, k+1)[:n+2] }
	source, from, err := s.tabulate("source", p.Box, sourceRow, s.data.F)
	if err != nil {
		return err
	}
	table := &s.Nodes.U // which is free until the start
	target, to, err := s.tabulate("target", p.Target, table.Row, p.BindTarget(n, threads))
	if err != nil {
		return err
	}
	s.degenerate = source.Lo < degenerateShare*source.Hi
	s.targetContrast = target.Hi / target.Lo
	s.roughness = max(s.field.Roughness(&s.source), s.Nodes.Roughness(table))
	places := make([]int, n+2) // of the peak, in each row
	s.field.Team.Run(n+2, func(k, _ int) { places[k] = slices.Index(sourceRow(k), source.Hi) })
	k := slices.IndexFunc(places, func(j int) bool { return j >= 0 })
	s.peak = grid.Piece{J: places[k] + 1, K: k + 1}
	if target.Lo == target.Hi {
		s.ratio = s.source
		to = p.Target.Volume()
	} else {
		s.ratio = s.field.NewGrid()
		s.setTarget(table, fine)
	}
	s.field.Team.Run(n+2, func(k, _ int) { kernel.Combine(sourceRow(k), to/from, sourceRow(k), 0, sourceRow(k)) })
	return nil
}

// setTarget chooses how to evaluate the target. A function with a jump would make the residual jump,
// so that it might have no root: it becomes a table, as an image does.
func (s *System) setTarget(values *grid.Grid, fine *System) {
	p, m := s.problem, mesh.New(s.problem.Target, values.N)
	function := func() mesh.PointFunc { return p.Points(problem.TargetValue, s.Nodes.Width()) }
	var tabulated bool
	if fine != nil {
		tabulated = fine.table != nil
	} else {
		tabulated = p.TargetImage != nil || jumps(function(), m, values)
	}
	if tabulated {
		s.table = &table{m, s.Nodes.NewGrid()}
		s.table.values.CopyFrom(values, s.field.Team)
		return
	}
	for range s.threads {
		s.target = append(s.target, function())
	}
}

// jumps reports whether a function is discontinuous where its values at the nodes bend most.
func jumps(f mesh.PointFunc, m *mesh.Mesh, values *grid.Grid) bool {
	const (
		halvings  = 30
		bendRatio = 10   // the bend is at most so many times a jump
		leastJump = 1e-9 // of the value
	)
	for _, e := range m.Vectors[:2] {
		var worst float64
		var a, b mesh.Point
		for k := e[1]; k < values.Rows()-e[1]; k++ {
			before, here, after := values.Row(k-e[1]), values.Row(k), values.Row(k+e[1])
			for j := e[0]; j < len(here)-e[0]; j++ {
				if bend := math.Abs(before[j-e[0]] - 2*here[j] + after[j+e[0]]); bend > worst {
					worst, a, b = bend, m.Point(j-e[0], k-e[1]), m.Point(j+e[0], k+e[1])
				}
			}
		}
		// Bisection follows the greater change, which falls to nothing unless there is a jump.
		for range halvings {
			middle := mesh.Point{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2}
			if v := f.At(middle); math.Abs(v-f.At(a)) > math.Abs(v-f.At(b)) {
				b = middle
			} else {
				a = middle
			}
		}
		if math.Abs(f.At(a)-f.At(b)) > max(worst/bendRatio, leastJump*f.At(a)) {
			return true
		}
	}
	return false
}

// clippedMap is mapAt, clipped to the target's rectangle.
func (s *System) clippedMap(length int, at grid.Piece) mesh.Rows {
	p, box := s.mapAt(length, at), s.problem.Target
	for axis, row := range p[:2] {
		for i, v := range row {
			if v < box.Lo[axis] {
				row[i] = box.Lo[axis]
			} else if v > box.Hi[axis] {
				row[i] = box.Hi[axis]
			}
		}
	}
	return p
}

func (s *System) uniformTarget() bool { return s.target == nil && s.table == nil }

func (s *System) updateRatio() {
	if s.uniformTarget() {
		return
	}
	s.field.Run(s.field.ByPieces(func(length int, at grid.Piece) {
		ratio := s.ratio.At(at, length)
		if s.table != nil {
			s.footprints(length, at, func(i int, f footprint) { ratio[i] = f.mean })
		} else {
			s.target[at.Thread](ratio, s.clippedMap(length, at))
		}
		for i, source := range s.source.At(at, length) {
			if ratio[i] <= 0 {
				s.vanished.Store(true)
			}
			ratio[i] = source / ratio[i]
		}
	}))
}
