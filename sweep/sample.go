package sweep

import (
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/sweep/internal/document"
	"github.com/masweep/masweep/sweep/internal/halton"
	"github.com/masweep/masweep/sweep/internal/number"
	"github.com/masweep/masweep/sweep/internal/scalar"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

// sample is a set of quasi-random points.
type sample struct {
	count, seed int
	ranges      []sampleRange // the position of each decides its coordinate of the sequence
}

// sampleRange is the interval from which one parameter or constant is drawn.
type sampleRange struct {
	axis
	from, to float64
	log      bool
}

var sampleKeys, sampleRangeKeys = []string{"count", "seed", "ranges"}, []string{"from", "to", "log"}

const sampleHint = `as in "sample: {count: 64, ranges: {eta: {from: 1, to: 2}}}"`

// sample reads the key sample. It returns nil if there is none.
func (r *reader) sample(e entry) *sample {
	if document.IsAbsent(e.value) {
		return nil
	}
	if e.value.Kind != yaml.MappingNode {
		r.fail(e.value, "sample must be a mapping, %s; not %s", sampleHint, document.Describe(e.value))
		return nil
	}
	s := &sample{seed: 1}
	before := r.Count
	for _, e := range r.mapping("sample", e.value) {
		r.sampleKey(s, e)
	}
	if r.Count == before && (s.count == 0 || s.ranges == nil) {
		r.fail(e.key, "sample needs count and ranges, %s", sampleHint)
	}
	return s
}

// sampleOverride reads an override such as sample.count=128.
func (r *reader) sampleOverride(s *sample, e entry) {
	if s == nil {
		r.fail(e.key, "the file has no sample; give one, %s", sampleHint)
		return
	}
	e.name = strings.TrimPrefix(e.name, "sample.")
	r.sampleKey(s, e)
}

func (r *reader) sampleKey(s *sample, e entry) {
	switch e.name {
	case "count":
		s.count = r.integer("sample: count", 1, math.MaxInt32, e.value)
	case "seed":
		s.seed = r.integer("sample: seed", 0, math.MaxInt32, e.value)
	case "ranges":
		s.ranges = nil
		if e.value.Kind == yaml.MappingNode && len(e.value.Content) == 0 {
			r.fail(e.value, "sample: ranges is empty; give a range, %s", sampleHint)
		}
		for _, e := range r.mapping("sample: ranges", e.value) {
			if id, known := r.scope.lookUp(e.name); known {
				s.ranges = append(s.ranges, r.sampleRange(id, e))
			} else {
				r.unknownParameter(e)
			}
		}
	default:
		hint := suggest.Among(e.name, sampleKeys)
		if _, isParameter := r.scope.lookUp(e.name); isParameter {
			hint = "indent it under ranges"
		}
		r.fail(e.key, "sample: unknown key %s; %s", document.Describe(e.key), hint)
	}
}

func (r *reader) sampleRange(id param, e entry) sampleRange {
	d := r.scope.declarationOf(id, e.name)
	s := sampleRange{
		axis: axis{declaration: d, scope: r.scope, param: id, location: r.location(e.key.Line), sampled: true},
		from: math.NaN(),
		to:   math.NaN(),
	}
	what := "sample: " + d.name
	before := r.Count
	switch {
	case d.Kind == scalar.Choice:
		r.fail(e.key, "%s takes names, which cannot be sampled; list them under params", what)
		return s
	case e.value.Kind != yaml.MappingNode:
		r.fail(e.value, `%s must be a range such as "{from: 1, to: 2}", not %s; fixed values go under params`, what, document.Describe(e.value))
		return s
	}
	for _, e := range r.mapping(what, e.value) {
		switch name := what + ": " + e.name; e.name {
		case "from":
			s.from, _ = r.value(name, &d.Type, e.value)
		case "to":
			s.to, _ = r.value(name, &d.Type, e.value)
		case "log":
			s.log = r.boolean(name, e.value)
		case "step", "factor", "count":
			r.fail(e.key, "%s takes no %s, as the sample's own count gives the number of points; for even steps, move the range under params",
				what, e.name)
		default:
			r.fail(e.key, "%s: unknown key %s; %s", what, document.Describe(e.key), suggest.Among(e.name, sampleRangeKeys))
		}
	}
	switch {
	case r.Count > before:
	case math.IsNaN(s.from) || math.IsNaN(s.to):
		r.fail(e.value, "%s needs both from and to", what)
	case s.from >= s.to:
		r.fail(e.value, "%s needs from to be less than to; swap them, or give a fixed value under params", what)
	case s.log && s.from <= 0 && s.to >= 0:
		r.fail(e.value, "%s has log, so it cannot include or cross 0", what)
	}
	return s
}

// axes returns an axis for each range, with a value for each point.
func (s *sample) axes(r *reader) (g crossProduct) {
	if s == nil {
		return nil
	}
	for position := range s.ranges {
		span := &s.ranges[position]
		span.size = float64(s.count)
		fill := func(dst []float64) {
			coordinate := halton.NewCoordinate(position, s.seed)
			for i := range dst {
				dst[i] = span.at(coordinate.At(i))
			}
		}
		span.ranges = []pendingRange{{Range: number.Range{Count: span.size, Fill: fill}}}
		g = r.extend(g, &span.axis)
	}
	return g
}

// at returns the value at a fraction of the range. A whole number k takes the share of the interval from k to k + 1.
func (s *sampleRange) at(f halton.Fraction) float64 {
	between := f.Between
	if s.log {
		between = f.LogBetween
	}
	if s.Kind == scalar.Integer {
		return min(max(math.Floor(between(s.from, s.to+1)), s.from), s.to)
	}
	return min(max(number.ToTwelveDigits(between(s.from, s.to)), s.from), s.to)
}

// eachSampled is [crossProduct.each] where the first axis is sampled. All sampled axes advance together.
func (g crossProduct) eachSampled(p *point, visit func(*point) error) error {
	crossed := slices.DeleteFunc(slices.Clone(g), func(a *axis) bool { return a.sampled })
	for i := range g[0].values {
		for _, a := range g {
			if a.sampled {
				a.assign(p, a.values[i])
			}
		}
		if err := crossed.each(p, visit); err != nil {
			return err
		}
	}
	return nil
}
