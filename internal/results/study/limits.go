package study

import (
	"encoding/json"
	"math"
	"regexp"
	"slices"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/solver"
)

// A Series holds what the limits of one problem are estimated from.
type Series struct {
	Data
	Scheme    solver.Scheme
	Dim       int
	Side, Tol float64 // Side is the longest of the box
	Meshes    []Mesh  // the coarsest first
}

// A Mesh is one converged solve of a series.
type Mesh struct {
	Cells      int
	UMin, FMin float64
	FRoughness float64   // NaN in a result of an earlier release
	Values     []float64 // in the order of [Study.Quantities]
}

// Data is what a problem's definition shows and its values cannot: on meshes that all
// put a jump in the same wrong place, they converge cleanly to a wrong limit.
type Data struct {
	Cut   bool // the domain is cut out of its box
	Jumps bool // f or a density may jump
}

// jumping matches each way to write a comparison, a choice or a step in the formula language.
var jumping = regexp.MustCompile(`(?i)[<>=≤≥⩽⩾≠?]|\b(sign|sgn|floor|ceil|ceiling|mod|heaviside|where|ifelse|conditional|piecewise)\s*[(\[]`)

// MayJump reports whether a formula is written with a jump. Unlike f_roughness, it finds one that
// is slight or lies beside the boundary, and serves for the results of earlier releases.
func MayJump(formula string) bool { return jumping.MatchString(formula) }

// dataOf reads the column definition, which is empty for a built-in problem.
func dataOf(definition string) Data {
	var d struct {
		Exact, F, Source, Target, Inside string

		FFile      json.RawMessage `json:"f_file"`
		SourceFile json.RawMessage `json:"source_file"`
		TargetFile json.RawMessage `json:"target_file"`
	}
	if json.Unmarshal([]byte(definition), &d) != nil {
		return Data{}
	}
	pixels := d.FFile != nil || d.SourceFile != nil || d.TargetFile != nil
	return Data{Cut: d.Inside != "", Jumps: pixels || slices.ContainsFunc([]string{d.Exact, d.F, d.Source, d.Target}, MayJump)}
}

// seriesOf takes the first of each mesh's repeats.
func (s *Study) seriesOf(meshes [][]*Job) Series {
	first := meshes[0][0]
	series := Series{
		Data:   dataOf(s.Parameter("definition").Of(first).Exact()),
		Scheme: solver.Scheme(s.Parameter("scheme").Of(first).Exact()),
		Dim:    s.Parameter("dim").Of(first).Int(),
		Side:   first.H * float64(first.N+1),
		Tol:    s.Parameter("tol").Of(first).Number(),
	}
	for _, repeats := range meshes {
		j := repeats[0]
		mesh := Mesh{Cells: j.N + 1, UMin: j.Figure("u_min").Number(), FMin: j.Figure("f_min").Number()}
		mesh.FRoughness = j.Figure("f_roughness").Number()
		for i := range firstOutput + len(s.outputs) {
			mesh.Values = append(mesh.Values, j.Quantity(i).Number())
		}
		series.Meshes = append(series.Meshes, mesh)
	}
	return series
}

// Limits extrapolates the i-th quantity at each mesh.
func (s Series) Limits(i int) []stats.Extrapolation {
	known := stats.Evidence{Cut: s.Cut, Jumps: s.Jumps, KnownUnits: i < firstOutput, Witness: s.values(MeanQuantity)}
	known.Noise, known.RelativeNoise = s.noise()
	if s.Scheme.IsTransport() {
		known.Witness = s.values(wassersteinQuantity)
	} else {
		known.Degenerate = slices.ContainsFunc(s.Meshes, func(m Mesh) bool { return m.FMin <= 0 })
	}
	if i == wassersteinQuantity {
		known.Noise /= s.Side // it is a length, and u an area
	}
	h := make([]float64, len(s.Meshes))
	for k, mesh := range s.Meshes {
		h[k] = s.Side / float64(mesh.Cells)
		known.Cells = append(known.Cells, mesh.Cells)
		known.Rough = append(known.Rough, mesh.FRoughness > solver.SmoothRoughness)
	}
	limits := stats.Series(h, s.values(i), known)
	if i == wassersteinQuantity {
		for k := range limits {
			limits[k].Limit = max(limits[k].Limit, 0)
		}
	}
	return limits
}

func (s Series) values(i int) (values []float64) {
	for _, mesh := range s.Meshes {
		values = append(values, mesh.Values[i])
	}
	return values
}

// noise estimates what the stop rule leaves in u, in its units and as a share of its size.
func (s Series) noise() (absolute, relative float64) {
	area := s.Side * s.Side // the size of u in transport
	if s.Scheme == solver.Laguerre {
		// That share of the mass may be as far from its place as the domain is wide.
		return s.Tol * area, s.Tol
	}
	// The rule bounds an L² norm, so what it leaves in a value depends on the domain's size.
	const noisePerTol = 100
	absolute = noisePerTol * s.Tol / math.Pow(s.Side, float64(s.Dim)/2)
	if s.Scheme.IsTransport() {
		return absolute, absolute / area
	}
	finest := s.Meshes[len(s.Meshes)-1]
	size := max(math.Abs(finest.UMin), math.Abs(finest.Values[MeanQuantity]))
	if !(size > absolute) {
		return absolute, 0
	}
	return absolute, absolute / size
}
