package sweep

import (
	"math"
	"slices"

	"go.yaml.in/yaml/v3"
)

// axis is the values that one parameter or constant takes. Its ranges stay unexpanded until the
// sweep is known to be within its limit.
type axis struct {
	*declaration
	scope  *scope
	param  param
	place  place
	size   float64 // of values once expanded; a float cannot overflow
	values []float64
	ranges []pendingRange
}

type pendingRange struct {
	before int // its position among the single values
	span
}

// expand replaces the ranges by their values.
func (a *axis) expand() {
	if a.ranges == nil {
		return
	}
	all, done := make([]float64, 0, int(a.size)), 0
	for _, r := range a.ranges {
		all, done = append(all, a.values[done:r.before]...), r.before
		start := len(all)
		all = all[:start+int(r.count)]
		r.fill(all[start:])
		for i := start; i < len(all); i++ {
			all[i] = a.snap(all[i])
		}
	}
	a.values, a.ranges = append(all, a.values[done:]...), nil
}

// give sets one of the axis's values.
func (a *axis) give(p *point, v float64) {
	switch a.param {
	case pConstant:
		p.bind(a.name, v)
		return
	case pProblem:
		p.own = a.scope.ownAt(v)
	default:
	}
	p.give(a.param, v)
}

// grid is the cross product of its axes. The last varies fastest.
type grid []*axis

// with returns g with the axes of over in place of its own, or after them.
func (g grid) with(over grid) grid {
	if len(g) == 0 {
		return over
	}
	if len(over) == 0 {
		return g
	}
	g = slices.Clone(g)
	for _, a := range over {
		i := g.find(a.param)
		if a.param == pConstant {
			i = g.named(a.name)
		}
		if i >= 0 {
			g[i] = a
		} else {
			g = append(g, a)
		}
	}
	return g
}

func (g grid) find(id param) int {
	return slices.IndexFunc(g, func(a *axis) bool { return a.param.slot() == id.slot() })
}

func (g grid) named(name string) int {
	return slices.IndexFunc(g, func(a *axis) bool { return a.name == name })
}

func (g grid) size() float64 {
	size := 1.0
	for _, a := range g {
		size = min(size*max(a.size, 1), math.MaxFloat64)
	}
	return size
}

func (g grid) expand() {
	for _, a := range g {
		a.expand()
	}
}

// each visits p with every combination of the expanded axes laid over it.
func (g grid) each(p *point, visit func(*point) error) error {
	if len(g) == 0 {
		return visit(p)
	}
	for _, v := range g[0].values {
		g[0].give(p, v)
		if err := g[1:].each(p, visit); err != nil {
			return err
		}
	}
	return nil
}

// grid reads a mapping of parameters.
func (r *reader) grid(what string, n *yaml.Node) grid {
	var g grid
	for _, e := range r.mapping(what, n) {
		if a := r.axisOf(e); a != nil {
			g = append(g, a)
		} else if slices.Contains(topLevelKeys, e.name) {
			r.fail(e.key, "%s is not a parameter; move it to the top level of the file", e.name)
		} else {
			r.unknownParameter(e)
		}
	}
	return g
}

func (r *reader) unknownParameter(e entry) {
	unused := ""
	if len(r.scope.own) > 0 {
		unused = ", which no formula uses either"
	}
	r.fail(e.key, "unknown parameter %s%s; %s", describe(e.key), unused, suggest(e.name, r.scope.names()))
}

// axisOf returns nil if the key is neither a parameter nor a constant.
func (r *reader) axisOf(e entry) *axis {
	if id, ok := paramByName[e.name]; ok {
		return r.axis(id, r.scope.declaration(id), e.value)
	} else if r.scope.isConstant(e.name) {
		return r.axis(pConstant, &declaration{name: e.name, domain: anyNumber}, e.value)
	}
	return nil
}

// axis reads a value, a range, or a list of them.
func (r *reader) axis(id param, d *declaration, n *yaml.Node) *axis {
	a := &axis{declaration: d, scope: r.scope, param: id, place: r.place(n.Line)}
	items := []*yaml.Node{n}
	if n.Kind == yaml.SequenceNode {
		items = n.Content
	}
	if len(items) == 0 {
		r.fail(n, "%s is an empty list; give a value or remove the key", d.name)
	} else if d.kind == decimal && hasDecimalCommas(items) {
		r.fail(n, "%s seems to have decimal commas; write %s.%s, or put a space after every comma", d.name, clip(items[0].Value), clip(items[1].Value))
		return a
	}
	for _, item := range items {
		switch item = follow(item); {
		case r.full():
			return a
		case item.Kind == yaml.SequenceNode:
			r.fail(item, "%s has a list inside a list; remove the inner brackets", d.name)
		case item.Kind == yaml.MappingNode:
			if s, ok := r.span(d, item); ok {
				a.ranges = append(a.ranges, pendingRange{len(a.values), s})
				a.size += s.count
			}
		case id.slot() != pN && id != pConstant && d.meansDefault(item):
			a.values = append(a.values, useDefault)
		default:
			v, _ := r.value(d.name, &d.domain, item)
			a.values = append(a.values, v)
		}
	}
	a.size += float64(len(a.values))
	return a
}

func (d *declaration) meansDefault(n *yaml.Node) bool {
	word := fold(n.Value)
	return isNull(n) || word == "default" || d.fallback.value == nil && word == d.fallback.text
}

// hasDecimalCommas recognises [1,5, 2,5]: pairs of digits, with a space only between pairs.
func hasDecimalCommas(items []*yaml.Node) bool {
	if len(items) < 4 || len(items)%2 != 0 {
		return false
	}
	for i, item := range items[1:] {
		previous := items[i]
		tight := item.Line == previous.Line && item.Column == previous.Column+len(previous.Value)+1
		if !isDigits(item.Value) || !isDigits(previous.Value) || tight != (i%2 == 0) {
			return false
		}
	}
	return true
}
