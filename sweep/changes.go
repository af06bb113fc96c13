package sweep

import (
	"errors"
	"iter"
	"maps"
	"slices"
)

// Changes are new values for parameters and constants, to lay over existing configurations. The
// zero value changes nothing.
type Changes struct{ grid grid }

// ParseChanges reads texts of the form KEY=VALUE, where KEY is a parameter or a constant, and
// VALUE a value, a list or a range. Its errors are of type [*Error]. Only the jobs can tell a
// constant from a misspelling, so pass them to [Changes.Check].
func ParseChanges(set []string) (Changes, error) {
	var g grid
	all := &reader{report: new(report), maxJobs: DefaultMaxJobs, scope: newScope()}
	all.scope.open = true
	for r, e := range all.overrides(set) {
		before := len(r.mistakes)
		switch a := r.axisOf(e); {
		case a == nil && slices.Contains(topLevelKeys, e.name):
			r.fail(e.key, "%s belongs to the sweep; only a job's parameters can be changed here", e.name)
		case a == nil:
			r.unknownParameter(e)
		case a.param == pConstant && len(r.mistakes) > before && nearest(e.name, paramNames) != "":
			r.mistakes = r.mistakes[:before] // as in metod=newton, the name is the likelier mistake
			r.unknownParameter(e)
		default:
			g = append(g, a)
		}
	}
	if size := g.size(); size > DefaultMaxJobs {
		all.add(place{source: "--set"}, "the changes have %s combinations, over the limit of %s", formatCount(size), grouped(DefaultMaxJobs))
	}
	if err := all.err(); err != nil {
		return Changes{}, err
	}
	g.expand()
	return Changes{g}, nil
}

// Check gives an [*Error] for each constant in the changes that none of the configurations has.
// It reads no more of them than it must.
func (ch Changes) Check(configs iter.Seq[Config]) error {
	unused := slices.DeleteFunc(slices.Clone(ch.grid), func(a *axis) bool { return a.param != pConstant })
	if len(unused) == 0 {
		return nil
	}
	known := map[string]bool{}
	for c := range configs {
		for _, b := range c.point.constants {
			known[b.name] = true
		}
		if unused = slices.DeleteFunc(unused, func(a *axis) bool { return known[a.name] }); len(unused) == 0 {
			return nil
		}
	}
	var r report
	for _, a := range unused {
		r.add(a.place, "%s is neither a parameter nor a constant of a selected job; %s",
			quote(a.name), suggest(a.name, append(slices.Sorted(maps.Keys(known)), paramNames...)))
	}
	return r.err()
}

// Apply returns the distinct configurations that the changes make of c; one may equal c.
// A value that equalled its default takes the new default: changing the method to newton
// moves the linear solver from dst to gmres-amg. A method with a linear solver that it cannot
// use gives an [*Error]. A constant that c's problem does not use changes nothing.
func (ch Changes) Apply(c Config) ([]Config, error) {
	if !c.point.has(pN) {
		return nil, errors.New("cannot change an empty configuration")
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
	err := ch.grid.each(&given, func(given *point) error {
		p := *given
		if !p.resolve() {
			return errorAt(place{source: "--set"}, "%s", impossiblePair(&p))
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
