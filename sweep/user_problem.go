package sweep

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/document"
	"github.com/masweep/masweep/sweep/internal/scalar"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

// userProblem is one of the user's own problems.
type userProblem struct {
	name        string
	*definition // nil if the formulas have a mistake
	location    diagnostic.Location
	locations   map[string]diagnostic.Location // of its keys in a file
	written     []solver.Constant              // the names in those formulas, as the file spells them
}

// The pattern does not count the letters itself, as compiling that would double the time that a program takes to start.
var problemNamePattern = regexp.MustCompile(`^[\pL\d][\pL\d_.-]*$`)

const longestProblemName = 60

const userProblemHint = `define it at the top level, as "problems: {mine: {exact: x^2 + y^2}}", and give "problem: mine" under params`

var problemKeys = []string{"exact", "f", "boundary", "domain", "inside", "source", "target", "target_domain"}

// problems reads the user's problems, and adds their names and constants to the scope.
func (r *reader) problems(n *yaml.Node) {
	s := r.scope
	before := r.Count
	*s = *newScope()
	if document.IsAbsent(n) {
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
		user := &userProblem{name: spelling.FoldCase(e.key.Value), location: r.location(e.key.Line), locations: map[string]diagnostic.Location{}}
		if err := checkProblemName(user.name); err != nil {
			r.fail(e.key, "%v", err)
		}
		user.definition = r.definition(user, e)
		if user.definition != nil {
			s.constants = append(s.constants, user.constants...)
			user.written = user.family.Spellings()
		}
		s.userProblems = append(s.userProblems, user)
		choices = append(choices, user.name)
	}
	slices.Sort(s.constants)
	s.problem.Type = scalar.OneOf(choices)
	s.constants = slices.Compact(s.constants)
	s.anyConstant = r.Count > before
}

func checkProblemName(name string) error {
	switch {
	case slices.Contains(reservedProblems, name):
		return fmt.Errorf("%s is a built-in problem; give yours another name, such as my-%[1]s", name)
	case name == "default" || name == "null":
		return fmt.Errorf("%s stands for the default problem; give yours another name", name)
	case !problemNamePattern.MatchString(name) || utf8.RuneCountInString(name) > longestProblemName:
		return fmt.Errorf(`a problem's name has up to %d letters, digits, "-", "_" and ".", and starts with a letter or digit; not %s`,
			longestProblemName, diagnostic.Quote(name))
	}
	return nil
}

// definition reads and compiles one problem. It returns nil after reporting a mistake.
func (r *reader) definition(user *userProblem, problem entry) *definition {
	var f solver.Formulas
	var files imageFiles
	what := "problem " + diagnostic.Truncate(user.name)
	before := r.Count
	for _, e := range r.mapping(what, problem.value) {
		user.locations[e.name] = r.location(e.value.Line)
		text := formulaOf(&f, e.name)
		file := slices.Index(fileKeys[:], e.name)
		switch {
		case file >= 0 && e.value.Kind == yaml.MappingNode:
			files[file] = r.imageFile(what, e.value, file, user, &f)
		case file >= 0 && filenamePattern.MatchString(e.value.Value):
			r.fail(e.value, "%s: %s", what, adviceOnFilename(e.name, e.value.Value))
		case file >= 0 && e.value.Kind == yaml.SequenceNode:
			r.fail(e.value, "%s: %s must be a single value, not a list; %s", what, e.name, adviceOnFileList)
		case text != nil:
			if r.scalar(what+": "+e.name, e.value) {
				*text = e.value.Value
			}
		case e.name == "target_domain":
			if !isListOf(e.value, rectangleEnds) {
				r.fail(e.value, "%s: target_domain must be a list of four numbers, [x0, x1, y0, y1]", what)
			} else {
				f.TargetDomain = r.box(what+": target_domain", e.value).rectangle()
			}
		case e.name == "domain":
			r.box(what+": domain", e.value).setIn(&f)
		case document.IsEmpty(e.value):
			r.fail(e.key, "%s: %s is no key; put a formula that holds a comma in quotes", what, document.Describe(e.key))
			return nil
		default:
			r.fail(e.key, "%s: unknown key %s; %s (constants go under params)", what, document.Describe(e.key), suggest.Among(e.name, problemKeys))
		}
	}
	keysValid := r.Count == before
	d, err := newDefinition(f, files)
	mistakes := []error{err}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		mistakes = joined.Unwrap()
	}
	for _, err := range mistakes {
		if bad, ok := errors.AsType[*solver.FormulaError](err); ok {
			r.Add(user.locations[bad.Formula], "%s: %v", what, bad)
		} else if err != nil && keysValid {
			r.fail(problem.key, "%s: %v", what, err)
		}
	}
	if r.Count > before {
		return nil
	}
	r.warnOfStretching(user, d)
	return d
}

// coordinate reads a number that no constant may vary. The advice completes "define one ...".
func (r *reader) coordinate(what string, n *yaml.Node, advice string) float64 {
	if constantPattern.MatchString(n.Value) && !slices.Contains([]string{"pi", "π", "e"}, spelling.FoldCase(n.Value)) {
		r.fail(n, "%s cannot depend on %s; write a number, and define one %s", what, diagnostic.Quote(n.Value), advice)
		return 0
	}
	v, _ := r.value(what, &scalar.AnyNumber, n)
	return v
}
