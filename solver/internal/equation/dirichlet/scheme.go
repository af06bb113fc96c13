package dirichlet

import (
	"math"
	"sync"
	"unsafe"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/equation/scheme"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

// A Scheme is an [equation.Scheme] with u given on the boundary.
type Scheme struct {
	kind    scheme.Kind
	profile equation.Profile // on a rectangle
	width   int              // the most cells that a difference reaches along an axis
	stencil linear.Stencil   // of the Jacobian
}

// What the mesh adds to a scheme's profile. The times are rough, from profiles of one core.
const (
	unfusedWork       = 6
	nanosecondsIn3D   = 6
	nanosecondsCurved = 40
	nanosecondsWide   = 6 // for each cell of the stencil's width

	serialCurved   = 0.038
	serialMonotone = 0.05
)

// Centred is the scheme of the paper.
var Centred = &Scheme{kind: scheme.Centred, profile: equation.Profile{Work: 1}, width: 1, stencil: linear.Centred}

var monotones = func() (byWidth [scheme.MaxWidth + 1]func() *Scheme) {
	for width := range byWidth {
		byWidth[width] = sync.OnceValue(func() *Scheme {
			profile := equation.Profile{Work: unfusedWork, Nanoseconds: float64(nanosecondsWide * width), Serial: serialMonotone, Wide: true}
			return &Scheme{kind: scheme.Monotone(width), profile: profile, width: width, stencil: linear.Wide}
		})
	}
	return byWidth
}()

// Monotone returns the wide-stencil scheme. A width that is out of range counts as the nearest in range.
func Monotone(width int) *Scheme { return monotones[min(max(width, 1), scheme.MaxWidth)]() }

// New implements [equation.Scheme].
func (d *Scheme) New(p problem.Problem, u grid.Grid, t *team.Team, arena *grid.Arena) (equation.System, error) {
	return newSystem(p, d, u, t, arena)
}

// Profile implements [equation.Scheme].
func (d *Scheme) Profile(t problem.Traits) equation.Profile {
	p := d.profile
	if t.Box.Dim == 3 {
		p.Nanoseconds += nanosecondsIn3D
	}
	if t.Curved {
		p.Nanoseconds += nanosecondsCurved
		p.Work, p.Serial = unfusedWork, serialCurved
	}
	return p
}

// Share implements [equation.Scheme].
func (d *Scheme) Share(p problem.Problem, _ int) float64 {
	if p.Curved {
		return p.InsideShare()
	}
	return 1
}

// Memory implements [equation.Scheme].
func (d *Scheme) Memory(s equation.Size) int64 {
	const bytesPerCoordinate = 96 // the samplers' tables along the axes
	grids := 2 + s.Grids          // u, f and the sampler's own
	if s.Curved {
		grids++ // the bump of a guess, or the Laplacian of the nested start
	}
	rows := bytesPerCoordinate*(s.N+2) + s.Threads*8*scratchSize(s.N, s.Box.Dim)
	return int64(grids)*s.GridBytes() + int64(rows) + d.cutMemory(s) + fastMemory(s) + s.BendMemory(s.N)
}

// cutMemory returns the bytes of the arms that end on the boundary.
func (d *Scheme) cutMemory(s equation.Size) int64 {
	const bytesPerCut, bytesPerVector, bytesPerRow = 48, 48, 72
	dim := s.Box.Dim
	layers := float64(d.width - 1) // of nodes with such arms
	if s.Curved {
		layers = float64(d.width) * math.Pow(s.Share, 1-1/float64(dim))
	}
	if layers == 0 {
		return 0
	}
	onFaces := 2 * dim * s.Nodes() / s.N
	cuts := min(float64(onFaces)*layers, float64(s.Nodes()))
	vectors := max(len(d.kind.Vectors), dim*dim)
	return int64(cuts)*int64(bytesPerCut+bytesPerVector*vectors) + bytesPerRow*int64(s.Shape().Rows())
}

// LaplacianMemory implements [equation.Common].
func (d *Scheme) LaplacianMemory(s equation.Size, o linear.Options) int64 {
	return solverMemory(s, linear.Axes, o)
}

// JacobianMemory implements [equation.Common].
func (d *Scheme) JacobianMemory(s equation.Size, o linear.Options) int64 {
	rows := s.Threads * mesh.LongestPiece(s.N) * int(unsafe.Sizeof(mesh.Row{}))
	bytes := int64(rows) + solverMemory(s, d.stencil, o)
	if s.Factorises {
		bytes += solverMemory(s, d.stencil, linear.Options{Kind: linear.Direct})
	}
	return bytes
}
