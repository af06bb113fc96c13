package sweep

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
	"go.yaml.in/yaml/v3"
)

// userProblem is one of the user's own problems.
type userProblem struct {
	name        string
	*definition // nil if the formulas have a mistake
	location    location
	locations   map[string]location // of its keys in a file
	written     []solver.Constant   // the names in those formulas, as the file spells them
}

var problemNamePattern = regexp.MustCompile(`^[\pL\d][\pL\d_.-]{0,59}$`)

// filenamePattern matches no valid formula.
var filenamePattern = regexp.MustCompile(`(?i)\w\.(png|jpe?g|npy)$`)

const userProblemHint = `define it at the top level, as "problems: {mine: {exact: x^2 + y^2}}", and give "problem: mine" under params`

var problemKeys = []string{"exact", "f", "boundary", "domain", "inside", "source", "target", "target_domain"}

// problems reads the user's problems, and adds their names and constants to the scope.
func (r *reader) problems(n *yaml.Node) {
	s, before := r.scope, r.count
	if *s = *newScope(); isEmpty(n) || isNull(n) {
		return
	}
	if n.Kind != yaml.MappingNode {
		r.fail(n, `problems defines your own problems, as "NAME: {exact: …}"; to choose among problems, give problem under params`)
		s.anyConstant = true
		return
	}
	choices := slices.Clone(problems)
	for _, e := range r.mapping("problems", n) {
		if slices.Contains(problemKeys, e.name) && e.value.Kind != yaml.MappingNode {
			r.fail(e.key, "the problem has no name; %s", userProblemHint)
			continue
		}
		user := &userProblem{name: foldCase(e.key.Value), location: r.location(e.key.Line), locations: map[string]location{}}
		if err := checkProblemName(user.name); err != nil {
			r.fail(e.key, "%v", err)
		}
		if user.definition = r.definition(user, e); user.definition != nil {
			s.constants, user.written = append(s.constants, user.constants...), user.family.Spellings()
		}
		s.userProblems, choices = append(s.userProblems, user), append(choices, user.name)
	}
	slices.Sort(s.constants)
	s.problem.valueType, s.constants, s.anyConstant = oneOf(choices), slices.Compact(s.constants), r.count > before
}

func checkProblemName(name string) error {
	switch {
	case slices.Contains(reservedProblems, name):
		return fmt.Errorf("%s is a built-in problem; give yours another name, such as my-%[1]s", name)
	case name == "default" || name == "null":
		return fmt.Errorf("%s stands for the default problem; give yours another name", name)
	case !problemNamePattern.MatchString(name):
		return fmt.Errorf(`a problem's name has up to 60 letters, digits, "-", "_" and ".", and starts with a letter or digit; not %s`, quote(name))
	}
	return nil
}

// definition reads and compiles one problem. It returns nil after reporting a mistake.
func (r *reader) definition(user *userProblem, problem entry) *definition {
	var f solver.Formulas
	var files imageFiles
	what, before := "problem "+truncate(user.name), r.count
	for _, e := range r.mapping(what, problem.value) {
		user.locations[e.name] = r.location(e.value.Line)
		switch text, file := formulaOf(&f, e.name), slices.Index(fileKeys[:], e.name); {
		case file >= 0 && e.value.Kind == yaml.MappingNode:
			files[file] = r.imageFile(what, e)
		case file >= 0 && filenamePattern.MatchString(e.value.Value):
			r.fail(e.value, "%s: to read %s from a file, write {file: %s}", what, e.name, quote(e.value.Value))
		case text != nil:
			if r.scalar(what+": "+e.name, e.value) {
				*text = e.value.Value
			}
		case e.name == "target_domain":
			if e.value.Kind != yaml.SequenceNode || len(e.value.Content) != 4 {
				r.fail(e.value, "%s: target_domain must be a list of four numbers, [x0, x1, y0, y1]", what)
			} else {
				f.TargetDomain = r.box(what+": target_domain", e.value).rectangle()
			}
		case e.name == "domain":
			r.box(what+": domain", e.value).setIn(&f)
		case isEmpty(e.value):
			r.fail(e.key, "%s: %s is no key; put a formula that holds a comma in quotes", what, describe(e.key))
			return nil
		default:
			r.fail(e.key, "%s: unknown key %s; %s (constants go under params)", what, describe(e.key), suggest(e.name, problemKeys))
		}
	}
	keysValid := r.count == before
	d, err := newDefinition(f, files)
	mistakes := []error{err}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		mistakes = joined.Unwrap()
	}
	for _, err := range mistakes {
		if bad, ok := errors.AsType[*solver.FormulaError](err); ok {
			r.add(user.locations[bad.Formula], "%s: %v", what, bad)
		} else if err != nil && keysValid {
			r.fail(problem.key, "%s: %v", what, err)
		}
	}
	if r.count > before {
		return nil
	}
	r.warnOfStretching(user, d)
	return d
}

// coordinate reads a number that no constant may vary. The advice completes "define one ...".
func (r *reader) coordinate(what string, n *yaml.Node, advice string) float64 {
	if constantPattern.MatchString(n.Value) && !slices.Contains([]string{"pi", "π", "e"}, foldCase(n.Value)) {
		r.fail(n, "%s cannot depend on %s; write a number, and define one %s", what, quote(n.Value), advice)
		return 0
	}
	v, _ := r.value(what, &anyNumber, n)
	return v
}

// checkUserProblems reports, each once, the names that a case leaves without a value.
func (d *builder) checkUserProblems(r *reader) {
	type use struct{ problem, constant string }
	reported, used := map[use]bool{}, map[*userProblem]bool{}
	for i, g := range d.products {
		for _, user := range g.problems() {
			if used[user] = true; user == nil || user.definition == nil {
				continue
			}
			for _, c := range user.names {
				id, isParam := reservedParam(c.Name)
				if isParam && g.find(id) >= 0 || g.indexOfConstant(c.Name) >= 0 || reported[use{user.name, c.Name}] {
					continue
				}
				reported[use{user.name, c.Name}] = true
				if isParam || c.Name == euler.name && !d.hasConstant(c.Name) {
					r.warnOfDefault(user, c, g)
					continue
				}
				bad := solver.FormulaError{Position: c.Position, Message: d.explainMissing(user, c.Name, i)}
				r.add(user.locations[c.Formula], "problem %s: %v", user.name, &bad)
			}
		}
	}
	if len(r.scope.userProblems) > 0 && !slices.ContainsFunc(d.products, func(g crossProduct) bool { return g.find(pProblem) >= 0 }) {
		r.add(d.paramsLocation, `no job uses the file's own problems; name one under params, as "problem: %s"`, truncate(r.scope.userProblems[0].name))
	}
	for _, user := range r.scope.userProblems {
		if used[user] && user.definition != nil {
			r.warnOfNames(user)
		} else if d.overrides.find(pProblem) < 0 {
			r.warn(user.location, "no job uses the problem %s; to solve it, add it to problem under params", user.name)
		}
	}
}

// euler declares the one constant that needs no value.
var euler = &declaration{name: "e", valueType: anyNumber}

// defaultEuler gives e its value where the user has not.
func (d *builder) defaultEuler(r *reader) {
	if d.hasConstant(euler.name) && r.euler.source != "" {
		r.add(r.euler, "a value cannot use your constant e; for Euler's number write exp(1)")
	} else if !d.hasConstant(euler.name) && r.scope.isConstant(euler.name) {
		a := &axis{declaration: euler, param: pConstant, size: 1, values: []float64{math.E}}
		for i, g := range d.products {
			d.products[i] = append(slices.Clip(g), a)
		}
	}
}

// hasConstant reports whether any case has a value for a constant.
func (d *builder) hasConstant(name string) bool {
	return slices.ContainsFunc(d.products, func(g crossProduct) bool { return g.indexOfConstant(name) >= 0 })
}

// explainMissing explains a constant without a value in the case at the given position.
func (d *builder) explainMissing(user *userProblem, name string, position int) string {
	message := quote(name) + " has no value"
	if d.hasConstant(name) {
		return fmt.Sprintf("%s in the case at %s; give it there or under params", message, d.cases[position].location)
	}
	if hint := missingHints[name]; hint != "" {
		return message + "; " + hint
	}
	advice := fmt.Sprintf(`give it under params, as "%s: 1"`, truncate(name))
	if hint := variableHints[name]; hint != "" {
		return fmt.Sprintf("%s; %s, or if it is a constant, %s", message, hint, advice)
	}
	known := slices.DeleteFunc(slices.Concat([]string{"x", "y", "pi", "ux", "uy"}, user.constants), func(other string) bool {
		return slices.Contains(user.constants, other) && !d.hasConstant(other)
	})
	for _, last := range []string{"x", "y"} {
		if factor, ok := strings.CutSuffix(name, last); ok && (slices.Contains(known, factor) || len(factor) == 1 && factor != "u") {
			return fmt.Sprintf("%s; write %s*%s for a product, or if it is a constant, %s", message, factor, last, advice)
		}
	}
	for _, id := range shapeParams {
		known = append(known, paramNames[id])
	}
	if meant := nearest(name, known); meant != "" {
		return fmt.Sprintf("%s; %s, or did you mean %q?", message, advice, meant)
	}
	return message + "; " + advice
}
