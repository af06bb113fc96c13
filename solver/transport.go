package solver

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// Image is data that is constant on each of the pixels that tile a rectangle. A node takes its mean
// over the cell around the node, which keeps the mass on any mesh. It must not change during a solve.
type Image struct {
	Width, Height int
	Values        []float64 // row after row, from the lowest y, each from the lowest x
}

func (m *Image) validate() error {
	if m == nil {
		return nil
	}
	return problem.Image(*m).Validate()
}

// asF returns the sampler with the image, if there is one, in place of its F.
func (m *Image) asF(s problem.Sampler, box mesh.Box, at mesh.Nodes) problem.Sampler {
	if m == nil {
		return s
	}
	return problem.WithF(s, problem.Image(*m).Means(box, at))
}

// TransportFuncs asks for the convex u whose gradient carries the density Source on Domain to the
// density Target on TargetDomain: det D²u = c·Source(x)/Target(∇u), where c balances their masses.
// The functions are called as those of [Funcs] are.
type TransportFuncs struct {
	Domain
	TargetDomain Domain // the zero value means Domain

	// Give each density as a function or as an image. Either may vanish in places, but the target only
	// for the scheme [Laguerre].
	Source, Target           func(x, y float64) float64
	SourceImage, TargetImage *Image

	Exact func(x, y float64) float64 // optional; its mean does not matter
}

func (p TransportFuncs) traits(int) problem.Traits {
	return transportTraits(p.Domain, p.TargetDomain, p.Exact != nil, p.SourceImage, p.TargetImage)
}

func transportTraits(from, to Domain, exact bool, source, target *Image) problem.Traits {
	return problem.Traits{
		Box: from.box(0, 0), Exact: exact, Transport: true, Target: cmp.Or(to, from).box(0, 0),
		SourceImage: (*problem.Image)(source), TargetImage: (*problem.Image)(target),
	}
}

func (p TransportFuncs) validate() error {
	if (p.Source == nil) == (p.SourceImage == nil) || (p.Target == nil) == (p.TargetImage == nil) {
		return errors.New("the problem needs exactly one of Source and SourceImage, and one of Target and TargetImage")
	}
	return errors.Join(p.Domain.validate(), validateTarget(p.TargetDomain), p.SourceImage.validate(), p.TargetImage.validate())
}

func validateTarget(d Domain) error {
	if err := d.validate(); err != nil {
		return fmt.Errorf("for the target, %w", err)
	}
	return nil
}

func (p TransportFuncs) bind(at mesh.Nodes, threads int) problem.Sampler {
	return p.SourceImage.asF(Funcs{F: p.Source, Exact: p.Exact}.bind(at, threads), p.box(0, 0), at)
}

func (p TransportFuncs) points(part problem.Part, _ int, _ float64) mesh.PointFunc {
	switch part {
	case problem.SourceValue:
		return pointwise(withZ(p.Source))
	case problem.TargetValue:
		return pointwise(withZ(p.Target))
	}
	return pointwise(withZ(p.Exact))
}

// IsTransport reports whether the problem is one of optimal transport.
func IsTransport(p Problem) bool { return p != nil && p.traits(2).Transport }

// Map is [MapOf] for a solution by the problem's default scheme.
func Map(p Problem, u Field) (x, y Field) { return MapOf(p, Settings{}, u) }

// MapOf returns the two parts of ∇u at every node, for the solution u of a transport problem with these
// settings: where the map sends the node. They are centred differences, but across the boundary. There
// [Transport] has the target's boundary, and [Laguerre] one-sided differences within the target's rectangle.
// For any other problem they are empty.
func MapOf(p Problem, s Settings, u Field) (x, y Field) {
	if !IsTransport(p) || u.Data == nil {
		return x, y
	}
	t, last := p.traits(2), u.N+1
	h, keepsSides := mesh.New(t.Box, u.N).H, s.on(p).Scheme.declaration().keepsSides
	slope := func(axis, i int, at func(i int) float64) float64 {
		lo, hi := t.Target.Lo[axis], t.Target.Hi[axis]
		switch {
		case 0 < i && i < last:
			return (at(i+1) - at(i-1)) / (2 * h[axis])
		case keepsSides && i == 0:
			return lo
		case keepsSides:
			return hi
		case i == 0:
			return max((4*at(1)-3*at(0)-at(2))/(2*h[axis]), lo)
		}
		return min((3*at(last)-4*at(last-1)+at(last-2))/(2*h[axis]), hi)
	}
	x, y = newField(u.N), newField(u.N)
	for k := range u.Rows() {
		for j := range u.Row(k) {
			x.Row(k)[j] = slope(0, j, func(j int) float64 { return u.At(j, k) })
			y.Row(k)[j] = slope(1, k, func(k int) float64 { return u.At(j, k) })
		}
	}
	return x, y
}

func newField(n int) Field {
	return Field{N: n, Stride: n + 2, Data: make([]float64, (n+2)*(n+2)), Dim: 2}
}

// Densities returns those of a transport problem, each at the nodes of a mesh on its own rectangle
// with n interior points a side, and the target's rectangle.
func Densities(p Problem, n int) (source, target Field, targetDomain Domain, err error) {
	if !IsTransport(p) || n < 1 || n > MaxN {
		return source, target, targetDomain, errorf(ReasonInvalid, "densities need a transport problem, and n from 1 to %d", MaxN)
	}
	if err := p.validate(); err != nil {
		return source, target, targetDomain, &Error{ReasonInvalid, err}
	}
	inner := onBranch(p, Settings{})
	from, to := inner.Bind(mesh.New(inner.Box, n).Nodes(), 1), inner.BindTarget(n, 1)
	source, target = newField(n), newField(n)
	for k := range source.Rows() {
		from.F(source.Row(k), grid.Piece{K: k})
		to(target.Row(k), grid.Piece{K: k})
	}
	return source, target, domainOf(inner.Target), nil
}
