package sweep

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
	"go.yaml.in/yaml/v3"
)

// ownProblem is one of the user's own problems.
type ownProblem struct {
	name        string
	*definition                  // nil in a file if it has a mistake
	places      map[string]place // of its formulas in a file
}

// scope holds the names that a file's own problems add.
type scope struct {
	problem   declaration // with their names after the built-in ones
	own       []*ownProblem
	constants []string // sorted
	open      bool     // not all constants are known, so any name may be one
}

func newScope() *scope { return &scope{problem: parameters[pProblem]} }

func (s *scope) declaration(id param) *declaration {
	if id == pProblem {
		return &s.problem
	}
	return &parameters[id]
}

var (
	constantPattern = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)
	ownNamePattern  = regexp.MustCompile(`^[\pL\d][\pL\d_.-]{0,59}$`)
)

func (s *scope) isConstant(name string) bool {
	_, found := slices.BinarySearch(s.constants, name)
	return found || s.open && constantPattern.MatchString(name) && !slices.Contains(topLevelKeys, name)
}

// names lists all that can be swept.
func (s *scope) names() []string { return slices.Concat(s.constants, paramNames) }

// ownAt returns the own problem that a value of the parameter problem stands for, or nil.
func (s *scope) ownAt(v float64) *ownProblem {
	if v >= float64(len(problems)) {
		return s.own[int(v)-len(problems)]
	}
	return nil
}

// problemKeys starts with the formulas, in the order of the canonical form.
var problemKeys = []string{"exact", "f", "boundary", "domain"}

// problems reads the top-level key of that name into the scope.
func (r *reader) problems(n *yaml.Node) {
	s, before := r.scope, r.count
	if *s = *newScope(); isEmpty(n) || isNull(n) {
		return
	}
	choices := slices.Clone(problems)
	for _, e := range r.mapping("problems", n) {
		own := &ownProblem{name: fold(e.key.Value), places: map[string]place{}}
		if err := checkOwnName(own.name); err != nil {
			r.fail(e.key, "%v", err)
		}
		if own.definition = r.definition(own, e); own.definition != nil {
			s.constants = append(s.constants, own.constants...)
		}
		s.own, choices = append(s.own, own), append(choices, own.name)
	}
	slices.Sort(s.constants)
	s.problem.domain, s.constants, s.open = oneOf(choices), slices.Compact(s.constants), r.count > before
}

func checkOwnName(name string) error {
	switch {
	case slices.Contains(problems, name):
		return fmt.Errorf("%s is a built-in problem; give yours another name, such as my-%[1]s", name)
	case name == "default" || name == "null":
		return fmt.Errorf("%s stands for the default problem; give yours another name", name)
	case !ownNamePattern.MatchString(name):
		return fmt.Errorf(`a problem's name has up to 60 letters, digits, "-", "_" and ".", and starts with a letter or digit; not %s`, quote(name))
	}
	return nil
}

// definition returns nil after reporting a mistake.
func (r *reader) definition(own *ownProblem, problem entry) *definition {
	var f solver.Formulas
	texts := map[string]*string{"exact": &f.Exact, "f": &f.F, "boundary": &f.Boundary}
	what, before := "problem "+clip(own.name), r.count
	for _, e := range r.mapping(what, problem.value) {
		switch text, isFormula := texts[e.name]; {
		case isFormula:
			if r.scalar(what+": "+e.name, e.value) {
				*text, own.places[e.name] = e.value.Value, r.place(e.value.Line)
			}
		case e.name == "domain":
			f.Domain = r.rectangle(what+": domain", e.value)
		case isEmpty(e.value):
			r.fail(e.key, "%s: %s is no key; put a formula that holds a comma in quotes", what, describe(e.key))
			return nil
		default:
			r.fail(e.key, "%s: unknown key %s; %s (constants go under params)", what, describe(e.key), suggest(e.name, problemKeys))
		}
	}
	sound := r.count == before
	d, err := newDefinition(f)
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			if bad, ok := errors.AsType[*solver.FormulaError](err); ok {
				r.add(own.places[bad.Formula], "%s: %v", what, bad)
			}
		}
	} else if err != nil && sound {
		r.fail(problem.key, "%s: %v", what, err)
	}
	if r.count > before {
		return nil
	}
	return d
}

func (r *reader) rectangle(what string, n *yaml.Node) solver.Domain {
	var v [4]float64
	if n.Kind != yaml.SequenceNode || len(n.Content) != len(v) {
		r.fail(n, "%s must be a list of four numbers, [x0, x1, y0, y1]", what)
		return solver.Domain{}
	}
	before := r.count
	for i, item := range n.Content {
		v[i], _ = r.value(what, &anyNumber, follow(item))
	}
	if r.count == before && (v[0] >= v[1] || v[2] >= v[3]) {
		r.fail(n, "%s is [x0, x1, y0, y1], and needs x0 < x1 and y0 < y1", what)
	}
	return rectangle(v)
}

// checkOwnProblems reports the constants that a case leaves without a value, each once.
func (d *draft) checkOwnProblems(r *reader) {
	type use struct{ problem, constant string }
	reported, named := map[use]bool{}, false
	for i, g := range d.grids {
		at := g.find(pProblem)
		if at < 0 {
			continue
		}
		named = true
		for _, v := range slices.Compact(slices.Sorted(slices.Values(g[at].values))) {
			own := r.scope.ownAt(v)
			if own == nil || own.definition == nil {
				continue
			}
			for _, c := range own.names {
				if _, isParam := paramByName[c.Name]; isParam || g.named(c.Name) >= 0 || reported[use{own.name, c.Name}] {
					continue
				}
				reported[use{own.name, c.Name}] = true
				bad := solver.FormulaError{Position: c.Position, Message: d.whyMissing(c.Name, i)}
				r.add(own.places[c.Formula], "problem %s: %v", own.name, &bad)
			}
		}
	}
	if !named && len(r.scope.own) > 0 {
		r.add(d.paramsPlace, `no job uses the file's own problems; name one under params, as "problem: %s"`, clip(r.scope.own[0].name))
	}
}

// whyMissing explains a constant without a value in the case at the given position.
func (d *draft) whyMissing(name string, position int) string {
	message := quote(name) + " has no value"
	if slices.ContainsFunc(d.grids, func(g grid) bool { return g.named(name) >= 0 }) {
		return fmt.Sprintf("%s in the case at %s; give it there or under params", message, d.cases[position].place)
	}
	known := []string{"x", "y", "h", "pi", "ux", "uy"}
	for _, a := range d.grids[position] {
		if a.param == pConstant {
			known = append(known, a.name)
		}
	}
	for _, id := range shapeParams {
		known = append(known, paramNames[id])
	}
	message += fmt.Sprintf(`; give it under params, as "%s: 1"`, clip(name))
	switch meant := nearest(name, known); {
	case name == "e":
		return message + ", or write exp(1)"
	case name == "u":
		return "a formula cannot depend on u itself, and " + message
	case len(name) == 2 && strings.Trim(name, "xy") == "":
		return fmt.Sprintf("%s, or write %c*%c", message, name[0], name[1])
	case meant != "":
		return fmt.Sprintf("%s, or did you mean %q?", message, meant)
	}
	return message
}
