package sweep

import (
	"errors"
	"slices"
)

// Changes are new values for parameters, to lay over existing configurations. The zero value
// changes nothing.
type Changes struct{ grid grid }

// ParseChanges reads texts of the form KEY=VALUE, where KEY is a parameter and VALUE a value,
// a list or a range. Its errors are of type [*Error].
func ParseChanges(set []string) (Changes, error) {
	var g grid
	all := &reader{report: new(report), maxJobs: DefaultMaxJobs}
	for r, e := range all.overrides(set) {
		if id, ok := paramByName[e.name]; ok {
			g = append(g, r.axis(id, e.value))
		} else if slices.Contains(topLevelKeys, e.name) {
			r.fail(e.key, "%s belongs to the sweep; only a job's parameters can be changed here", e.name)
		} else {
			r.fail(e.key, "unknown parameter %s; %s", describe(e.key), suggest(e.name, paramNames))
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

// Apply returns the distinct configurations that the changes make of c; one may equal c.
// A value that equalled its default takes the new default: changing the method to newton
// moves the linear solver from dst to gmres-amg. A method with a linear solver that it cannot
// use gives an [*Error].
func (ch Changes) Apply(c Config) ([]Config, error) {
	if !c.point.has(pN) {
		return nil, errors.New("cannot change an empty configuration")
	}
	given := c.point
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
