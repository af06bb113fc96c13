package sweep

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/scalar"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

// checkUserProblems reports, each once, the names that a case leaves without a value.
func (d *builder) checkUserProblems(r *reader) {
	type use struct{ problem, constant string }
	reported := map[use]bool{}
	used := map[*userProblem]bool{}
	for i, g := range d.products {
		for _, user := range g.problems() {
			used[user] = true
			if user == nil || user.definition == nil {
				continue
			}
			for _, c := range user.names {
				id, isParam := reservedParam(c.Name)
				given := isParam && g.find(id) >= 0 || g.indexOfConstant(c.Name) >= 0
				if given || reported[use{user.name, c.Name}] {
					continue
				}
				reported[use{user.name, c.Name}] = true
				isEuler := c.Name == euler.name && !d.hasConstant(c.Name)
				if isParam || isEuler {
					r.warnOfDefault(user, c, g)
					continue
				}
				bad := solver.FormulaError{Position: c.Position, Message: d.explainMissing(user, c.Name, i)}
				r.Add(user.locations[c.Formula], "problem %s: %v", user.name, &bad)
			}
		}
	}
	namesProblem := slices.ContainsFunc(d.products, func(g crossProduct) bool { return g.find(pProblem) >= 0 })
	if len(r.scope.userProblems) > 0 && !namesProblem {
		r.Add(d.paramsLocation, `no job uses the file's own problems; name one under params, as "problem: %s"`,
			diagnostic.Truncate(r.scope.userProblems[0].name))
	}
	for _, user := range r.scope.userProblems {
		if used[user] && user.definition != nil {
			r.warnOfNames(user)
		} else if d.overrides.find(pProblem) < 0 {
			r.Warn(user.location, "no job uses the problem %s; to solve it, add it to problem under params", user.name)
		}
	}
}

// euler declares the one constant that needs no value.
var euler = &declaration{name: "e", Type: scalar.AnyNumber}

// defaultEuler gives e its value where the user has not.
func (d *builder) defaultEuler(r *reader) {
	if d.hasConstant(euler.name) && r.euler.Source != "" {
		r.Add(r.euler, "a value cannot use your constant e; for Euler's number write exp(1)")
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
	message := diagnostic.Quote(name) + " has no value"
	if d.hasConstant(name) {
		return fmt.Sprintf("%s in the case at %s; give it there or under params", message, d.cases[position].location)
	}
	if name == pixelValue {
		message += `; it is a pixel's only in the formula of a file, as in {file: a.png, formula: "1 - value"}`
	}
	if hint := suggest.ForMissing(name); hint != "" {
		return message + "; " + hint
	}
	advice := fmt.Sprintf(`give it under params, as "%s: 1"`, diagnostic.Truncate(name))
	if hint := suggest.ForVariable(name); hint != "" {
		return fmt.Sprintf("%s; %s, or if it is a constant, %s", message, hint, advice)
	}
	known := slices.DeleteFunc(slices.Concat([]string{"x", "y", "pi", "ux", "uy"}, user.constants), func(other string) bool {
		return slices.Contains(user.constants, other) && !d.hasConstant(other)
	})
	if user.hasFileFormula {
		known = append(known, pixelValue)
	}
	for _, last := range []string{"x", "y"} {
		factor, ok := strings.CutSuffix(name, last)
		isLetter := len(factor) == 1 && factor != "u"
		if ok && (slices.Contains(known, factor) || isLetter) {
			return fmt.Sprintf("%s; write %s*%s for a product, or if it is a constant, %s", message, factor, last, advice)
		}
	}
	for _, id := range shapeParams {
		known = append(known, paramNames[id])
	}
	if meant := suggest.Nearest(name, known); meant != "" {
		return fmt.Sprintf("%s; %s, or did you mean %q?", message, advice, meant)
	}
	return message + "; " + advice
}
