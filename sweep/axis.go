package sweep

import (
	"math"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/document"
	"github.com/masweep/masweep/sweep/internal/number"
	"github.com/masweep/masweep/sweep/internal/scalar"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

// axis is the values that one parameter or constant takes. Its ranges stay unexpanded until the
// sweep is known to be within its limit.
type axis struct {
	*declaration
	scope    *scope
	param    param
	location diagnostic.Location
	size     float64 // the number of values once expanded, as a float so that it cannot overflow
	values   []float64
	ranges   []pendingRange

	sampled      bool // it advances with the other sampled axes, and is not crossed with them
	usedByOutput bool // an output takes its value from here, as some problem ignores it
}

type pendingRange struct {
	before int // its position among the single values
	number.Range
}

// expand replaces the ranges by their values.
func (a *axis) expand() {
	if a.ranges == nil {
		return
	}
	all := make([]float64, 0, int(a.size))
	done := 0
	for _, r := range a.ranges {
		all = append(all, a.values[done:r.before]...)
		done = r.before
		start := len(all)
		all = all[:start+int(r.Count)]
		r.Fill(all[start:])
		for i := start; i < len(all); i++ {
			all[i] = a.Round(all[i])
		}
	}
	all = append(all, a.values[done:]...)
	a.values, a.ranges = all, nil
}

// assign sets the axis's parameter or constant to v in p.
func (a *axis) assign(p *point, v float64) {
	switch a.param {
	case pConstant:
		p.bind(a.name, v)
		return
	case pProblem:
		p.user = a.scope.userProblemAt(v)
	default:
	}
	p.assign(a.param, v)
}

// crossProduct is every combination of the values of its axes. The last axis varies fastest.
type crossProduct []*axis

// with returns g with the axes of over added. Each replaces the axis of g that sets the same thing.
func (g crossProduct) with(over crossProduct) crossProduct {
	if len(g) == 0 {
		return over
	}
	if len(over) == 0 {
		return g
	}
	g = slices.Clone(g)
	for _, a := range over {
		if i := g.indexOfSame(a); i >= 0 {
			g[i] = a
		} else {
			g = append(g, a)
		}
	}
	return g
}

// indexOfSame returns the index of the axis that sets the same thing as a, or -1.
func (g crossProduct) indexOfSame(a *axis) int {
	if a.param == pConstant {
		return g.indexOfConstant(a.name)
	}
	return g.find(a.param)
}

func (g crossProduct) find(id param) int {
	return slices.IndexFunc(g, func(a *axis) bool { return a.param.canonical() == id.canonical() })
}

// indexOfConstant returns the index of the axis of a constant, or -1.
func (g crossProduct) indexOfConstant(name string) int {
	return slices.IndexFunc(g, func(a *axis) bool { return a.param == pConstant && a.name == name })
}

// problems lists the problems in g, with nil for a built-in one.
func (g crossProduct) problems() (list []*userProblem) {
	at := g.find(pProblem)
	if at < 0 {
		return []*userProblem{nil}
	}
	for _, v := range slices.Compact(slices.Sorted(slices.Values(g[at].values))) {
		list = append(list, g[at].scope.userProblemAt(v))
	}
	return list
}

func (g crossProduct) size() float64 {
	size, points := 1.0, 1.0
	for _, a := range g {
		if a.sampled {
			points = max(a.size, 1)
		} else {
			size *= max(a.size, 1)
		}
	}
	return min(size*points, math.MaxFloat64)
}

func (g crossProduct) expand() {
	for _, a := range g {
		a.expand()
	}
}

// each sets p to every combination of the expanded axes in turn, and calls visit with it.
func (g crossProduct) each(p *point, visit func(*point) error) error {
	if len(g) == 0 {
		return visit(p)
	}
	if g[0].sampled {
		return g.eachSampled(p, visit)
	}
	for _, v := range g[0].values {
		g[0].assign(p, v)
		if err := g[1:].each(p, visit); err != nil {
			return err
		}
	}
	return nil
}

// crossProduct reads a mapping of parameters.
func (r *reader) crossProduct(what string, n *yaml.Node) crossProduct {
	var g crossProduct
	for _, e := range r.mapping(what, n) {
		if a := r.axisOf(e); a != nil {
			g = r.extend(g, a)
		} else {
			r.unknownParameter(e)
		}
	}
	return g
}

// extend adds an axis to those of one mapping, or of the overrides.
func (r *reader) extend(g crossProduct, a *axis) crossProduct {
	if i := g.indexOfSame(a); i >= 0 && a.param.canonical() == pN {
		r.Add(a.location, "%s and %s (%s) both set the mesh; give one", a.name, g[i].name, g[i].location)
	} else if i >= 0 {
		r.Add(a.location, "%s is given at %s already", a.name, g[i].location)
	}
	return append(g, a)
}

func (r *reader) unknownParameter(e entry) {
	unused := ""
	if len(r.scope.userProblems) > 0 {
		unused = ", which no formula uses either"
	}
	switch {
	case e.name == "problems" && e.value.Kind != yaml.MappingNode:
		r.fail(e.key, `unknown parameter "problems"; did you mean "problem"?`)
	case slices.Contains(topLevelKeys, e.name):
		r.fail(e.key, "%s is not a parameter; move it to the top level of the file", e.name)
	case slices.Contains(problemKeys, e.name):
		r.fail(e.key, "%s belongs to a problem of your own; %s", e.name, userProblemHint)
	default:
		r.fail(e.key, "unknown parameter %s%s; %s", document.Describe(e.key), unused, suggest.Among(e.name, r.scope.names()))
	}
}

// axisOf returns nil if the key is neither a parameter nor a constant.
func (r *reader) axisOf(e entry) *axis {
	id, known := r.scope.lookUp(e.name)
	if !known {
		return nil
	}
	return r.axis(id, r.scope.declarationOf(id, e.name), e.value)
}

func (r *reader) constantAxis(e entry) *axis {
	return r.axis(pConstant, r.scope.declarationOf(pConstant, e.name), e.value)
}

// axis reads a value, a range, or a list of them.
func (r *reader) axis(id param, d *declaration, n *yaml.Node) *axis {
	a := &axis{declaration: d, scope: r.scope, param: id, location: r.location(n.Line)}
	items := document.Items(n)
	if len(items) == 0 {
		r.fail(n, "%s is an empty list; give a value or remove the key", d.name)
	} else if d.Kind == scalar.Decimal && hasDecimalCommas(items) {
		r.fail(n, "%s seems to have decimal commas; write %s.%s, or put a space after every comma",
			d.name, diagnostic.Truncate(items[0].Value), diagnostic.Truncate(items[1].Value))
		return a
	}
	for i, item := range items {
		if i > 0 && isUnspaced(items[i-1], item) && looksLikeThousands(item.Value) {
			r.Warn(a.location, "%s: %s,%s is taken as two values; a number has no commas", d.name, diagnostic.Truncate(items[i-1].Value), item.Value)
		}
		item = document.ResolveAlias(item)
		switch {
		case r.Full():
			return a
		case item.Kind == yaml.SequenceNode:
			r.fail(item, "%s has a list inside a list; remove the inner brackets", d.name)
		case item.Kind == yaml.MappingNode:
			if s, ok := r.valueRange(d, item); ok {
				a.ranges = append(a.ranges, pendingRange{len(a.values), s})
				a.size += s.Count
			}
		case id.canonical() != pN && id != pConstant && d.meansDefault(item):
			a.values = append(a.values, useDefault)
			if document.IsNull(item) && d.defaultValue.value != nil {
				r.Warn(r.location(item.Line), "%s is null, so it is taken as its default, %s; to mean that, write default", d.name, d.defaultValue.text)
			}
		case r.scalar(d.name, item):
			a.values = append(a.values, r.axisValue(a, item))
		}
	}
	a.size += float64(len(a.values))
	return a
}

// axisValue reads one value of an axis. If the text looks like several, the error shows how to write a list or a range.
func (r *reader) axisValue(a *axis, n *yaml.Node) float64 {
	v, err := r.parse(&a.Type, n)
	if err == nil {
		return v
	}
	several := a.SeveralHint(n.Value)
	if r.override && several != "" {
		several += ", with quotes around the whole of KEY=VALUE"
	}
	_, numberErr := number.Parse(n.Value)
	mayBeDifference := number.DashPattern.MatchString(n.Value) && a.Lo < 0
	mayBeOneValue := a.CommaHint(n.Value) != "" || mayBeDifference
	switch {
	case several != "" && mayBeOneValue:
		r.fail(n, "%s %v, or %s", a.name, err, several)
	case several != "":
		r.fail(n, "%s is %s; %s", a.name, diagnostic.Quote(n.Value), several)
	case numberErr == nil && slices.Contains(shapeParams, a.param) && len(r.scope.userProblems) > 0:
		r.fail(n, "%s %v; a constant of another name may have any value", a.name, err)
	default:
		r.fail(n, "%s %v", a.name, err)
	}
	return 0
}

func (d *declaration) meansDefault(n *yaml.Node) bool {
	word := spelling.FoldCase(n.Value)
	namesDefault := d.defaultValue.value == nil && word == d.defaultValue.text // as in "threads: auto"
	return document.IsNull(n) || word == "default" || namesDefault
}

// hasDecimalCommas recognises [1,5, 2,5]: pairs of digits, with a space only between pairs.
func hasDecimalCommas(items []*yaml.Node) bool {
	const twoPairs = 4
	if len(items) < twoPairs || len(items)%2 != 0 {
		return false
	}
	for i, item := range items[1:] {
		previous := items[i]
		withinPair := i%2 == 0
		if !number.IsDigits(item.Value) || !number.IsDigits(previous.Value) || isUnspaced(previous, item) != withinPair {
			return false
		}
	}
	return true
}

// looksLikeThousands recognises the 000 of 1,000.
func looksLikeThousands(text string) bool {
	return len(text) == len("000") && text[0] == '0' && number.IsDigits(text)
}

// isUnspaced reports whether two items are separated by a comma and no space.
func isUnspaced(previous, item *yaml.Node) bool {
	return item.Line == previous.Line && item.Column == previous.Column+len(previous.Value)+1
}
