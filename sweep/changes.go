package sweep

import (
	"cmp"
	"errors"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

// Changes are new values for parameters and constants, to lay over existing configurations. The
// zero value changes nothing.
type Changes struct{ changes []change }

// A change is one KEY=VALUE. Its key may name both a parameter and a user's constant. It then sets
// the constant in the jobs that have one of that name, and the parameter in the others.
type change struct {
	constant, param *axis // nil if the change cannot be read that way
	notParam        error // why the value is not valid for the parameter
}

// ParseChanges reads texts of the form KEY=VALUE, where KEY is a parameter or a constant, and
// VALUE a value, a list or a range. Its errors are of type [*Error]. Only the jobs can tell a
// constant from a misspelling, so pass them to [Changes.Check].
func ParseChanges(set []string) (Changes, error) {
	var ch Changes
	var g crossProduct
	all := &reader{diagnostics: new(diagnostics), maxJobs: DefaultMaxJobs, scope: newScope()}
	all.scope.anyConstant, all.scope.capitalH = true, true
	for r, e := range all.overrides(set) {
		if c := r.change(e); c.param != nil || c.constant != nil {
			ch.changes = append(ch.changes, c)
			g = append(g, cmp.Or(c.param, c.constant))
		}
	}
	if size := g.size(); size > DefaultMaxJobs {
		all.Add(diagnostic.Location{Source: "--set"}, "the changes have %s combinations, over the limit of %s",
			formatCount(size), diagnostic.WithCommas(DefaultMaxJobs))
	}
	if err := all.err(); err != nil {
		return Changes{}, err
	}
	for _, c := range ch.changes {
		for _, a := range []*axis{c.constant, c.param} {
			if a != nil {
				a.expand()
			}
		}
	}
	return ch, nil
}

func (r *reader) change(e entry) (c change) {
	key, _, _ := strings.Cut(e.name, ".")
	id, known := r.scope.lookUp(e.name)
	switch {
	case !known && slices.Contains(topLevelKeys, key):
		r.fail(e.key, belongsToSweep, key)
	case !known:
		r.unknownParameter(e)
	case id == pConstant:
		c.constant = r.changeOfConstant(e, key)
	default:
		c = r.changeOfParameter(e)
	}
	return c
}

const belongsToSweep = "%s belongs to the sweep; only a job's parameters can be changed here"

// changeOfConstant reads a change whose key is no parameter. If the value is no number either, as
// in metod=newton, the key is the likelier mistake, and is reported in its place.
func (r *reader) changeOfConstant(e entry, key string) *axis {
	before := len(r.Mistakes)
	a := r.constantAxis(e)
	switch {
	case len(r.Mistakes) == before:
	case slices.Contains(topLevelKeys, key):
		r.Mistakes = r.Mistakes[:before]
		r.fail(e.key, belongsToSweep, key)
	case suggest.Nearest(e.name, paramNames) != "":
		r.Mistakes = r.Mistakes[:before]
		r.unknownParameter(e)
	}
	return a
}

// changeOfParameter reads a change whose key is a parameter. If it can be read as a constant too,
// a mistake in it is kept for the jobs that have no such constant.
func (r *reader) changeOfParameter(e entry) change {
	quiet := *r
	quiet.diagnostics = new(diagnostics)
	constant := quiet.constantAxis(e)
	if quiet.Count > 0 || !r.scope.isConstant(e.name) {
		return change{param: r.axisOf(e)}
	}
	param := quiet.axisOf(e)
	if err := quiet.err(); err != nil {
		return change{constant: constant, notParam: err}
	}
	return change{constant: constant, param: param}
}

// productFor decides for each change whether it sets a constant or a parameter of p.
func (ch Changes) productFor(p *point) (g crossProduct, err error) {
	for _, c := range ch.changes {
		switch {
		case c.constant != nil && !math.IsNaN(p.constant(c.constant.name)):
			g = append(g, c.constant)
		case c.notParam != nil:
			return nil, c.notParam
		case c.param != nil && g.indexOfSame(c.param) >= 0:
			return nil, errorAt(c.param.location, "%s sets this already", g[g.indexOfSame(c.param)].location)
		case c.param != nil:
			g = append(g, c.param)
		}
	}
	return g, nil
}

// Check gives an [*Error] for each constant in the changes that none of the configurations has.
// It reads no more of them than it must.
func (ch Changes) Check(configs iter.Seq[Config]) error {
	var unused crossProduct
	for _, c := range ch.changes {
		if c.param == nil && c.notParam == nil {
			unused = append(unused, c.constant)
		}
	}
	if len(unused) == 0 {
		return nil
	}
	known := map[string]bool{}
	for c := range configs {
		for _, b := range c.point.constants {
			known[b.name] = true
		}
		unused = slices.DeleteFunc(unused, func(a *axis) bool { return known[a.name] })
		if len(unused) == 0 {
			return nil
		}
	}
	var r diagnostics
	for _, a := range unused {
		r.Add(a.location, "%s is neither a parameter nor a constant of a selected job; %s",
			diagnostic.Quote(a.name), suggest.Among(a.name, append(slices.Sorted(maps.Keys(known)), paramNames...)))
	}
	return r.err()
}

// Apply returns the distinct configurations that the changes make of c; one may equal c.
// A value that equalled its default takes the new default: changing the method to newton
// moves the linear solver from dst to gmres-amg. A combination that cannot
// exist gives an [*Error]. A constant that c's problem does not use changes nothing.
//
// Some defaults follow from data files. A job that has [Config.Files] needs [Changes.ApplyWith] for those.
func (ch Changes) Apply(c Config) ([]Config, error) { return ch.ApplyWith(c, nil) }

// ApplyWith is [Changes.Apply] with the data files taken from images. It reads only a target's, and those with a formula.
func (ch Changes) ApplyWith(c Config, images *Images) ([]Config, error) {
	if !c.point.has(pN) {
		return nil, errors.New("cannot change an empty configuration")
	}
	switch user := c.point.user; {
	case user == nil || user.files == (imageFiles{}):
	case images != nil:
		d, err := images.withValues(user.definition)
		if err != nil {
			return nil, err
		}
		c.point.user = &userProblem{name: user.name, definition: d}
	case user.hasFileFormula:
		return nil, errNoImages
	}
	given := c.point
	given.constants = slices.Clone(given.constants)
	for id := range paramCount {
		if c.point.isDefault(id) {
			given.clear(id)
		}
	}
	var configs []Config
	seen := newConfigSet()
	g, err := ch.productFor(&given)
	if err != nil {
		return nil, err
	}
	err = g.each(&given, func(given *point) error {
		p := *given
		if _, err := cellsOf(p.width, p.user.side()); p.width != 0 && err != nil {
			return errorAt(diagnostic.Location{Source: "--set"}, "%v", err)
		}
		if err := p.resolve(); err != nil {
			return errorAt(diagnostic.Location{Source: "--set"}, "%v", err)
		}
		if _, err := p.checkFileFormulas(); err != nil {
			return errorAt(diagnostic.Location{Source: "--set"}, "%v", err)
		}
		if changed := newConfig(&p); seen.add(changed) {
			configs = append(configs, changed)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return configs, nil
}
