package sweep

import (
	"regexp"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/sweep/internal/scalar"
)

// A user's name wins. These are the only names that a constant, or a problem, cannot have, and
// the lists never grow. Any other parameter, top-level key or built-in problem is hidden, in that
// file, by a constant or problem of its name.
var (
	reservedNames = strings.Fields(`problem n cells sigma σ mu_x μ_x µ_x mu_y μ_y µ_y l eps ε epsilon guess guess_c
		method linear eta η lambda_max λ_max lambda_thresh tol tolerance max_iterations linear_tol green_m anderson branch threads
		name params cases exclude repeats exclusive timeout retries priority save_solution problems`)
	reservedProblems = strings.Fields("gaussian curvature oscillating exp sphere flat")
)

// reservedParam finds a parameter that no constant can hide.
func reservedParam(name string) (param, bool) {
	id, ok := paramByName[name]
	return id, ok && slices.Contains(reservedNames, name)
}

// scope holds the names that a file's own problems add.
type scope struct {
	problem      declaration // with their names after the built-in ones
	userProblems []*userProblem
	constants    []string // sorted
	anyConstant  bool     // not all constants are known, so any name may be one

	capitalH bool // a formula has H, so the key H is a constant and not the key h
	smallH   bool // the key h is a constant too, and not the mesh width
}

func newScope() *scope { return &scope{problem: parameters[pProblem]} }

// declarationOf takes a key and what [scope.lookUp] made of it.
func (s *scope) declarationOf(id param, key string) *declaration {
	if id == pConstant {
		return &declaration{name: spelling.FoldCase(key), Type: scalar.AnyNumber}
	}
	return s.declaration(id)
}

func (s *scope) declaration(id param) *declaration {
	switch id {
	case pProblem:
		return &s.problem
	case pWidth:
		return &width
	default:
		return &parameters[id]
	}
}

var constantPattern = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)

func (s *scope) addConstants(names ...string) {
	all := slices.Concat(s.constants, names)
	slices.Sort(all)
	s.constants = slices.Compact(all)
}

func (s *scope) isConstant(name string) bool {
	_, found := slices.BinarySearch(s.constants, name)
	if found {
		return true
	}
	return s.anyConstant && constantPattern.MatchString(name) && !slices.Contains(reservedNames, name)
}

// lookUp says what a key stands for: a parameter, pWidth or pConstant.
func (s *scope) lookUp(name string) (param, bool) {
	_, userDefined := slices.BinarySearch(s.constants, name)
	switch id, isParam := paramByName[name]; {
	case name == "h" && !s.smallH:
		return pWidth, true
	case isParam && !userDefined:
		return id, true
	}
	return pConstant, name == "H" || s.isConstant(name)
}

// keyName is the form in which the file's keys are compared.
func (s *scope) keyName(text string) string {
	if s.capitalH && strings.TrimSpace(text) == "H" {
		return "H"
	}
	return keyName(text)
}

// names lists all that can be swept.
func (s *scope) names() []string { return slices.Concat(s.constants, paramNames, []string{width.name}) }

// userProblemAt returns the user's problem that a value of the parameter problem stands for, or nil.
func (s *scope) userProblemAt(v float64) *userProblem {
	if v >= float64(len(problems)) {
		return s.userProblems[int(v)-len(problems)]
	}
	return nil
}
