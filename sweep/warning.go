package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/solver"
)

// Warnings says what was assumed in reading the sweep, and which of its values have no effect.
// Each is a line of the form "file:line: message".
func (s *Sweep) Warnings() []string {
	r := report{warnings: slices.Clone(s.warnings)}
	s.warnOfUnused(&r)
	s.warnOfIdleRules(&r)
	s.warnOfUnsaved(&r)
	sortByLine(r.warnings)
	return lines(r.warnings)
}

// warnOfNames remarks on the names in a problem's formulas that may not mean what they seem to.
func (r *reader) warnOfNames(own *ownProblem) {
	first := map[string]string{}
	for _, c := range own.written {
		name, at := keyName(c.Name), own.places[c.Formula]
		if earlier, seen := first[name]; seen && name != "pi" {
			r.warn(at, "problem %s: %s and %s are one name, with one value; if they should differ, rename one", own.name, earlier, c.Name)
		}
		first[name] = c.Name
		switch isOwn := slices.Contains(own.constants, "h"); {
		case name != "h":
		case isOwn && c.Name == "h":
			r.warn(at, "problem %s: h is your constant and not the mesh width, since n or cells gives the mesh", own.name)
		case !isOwn && c.Name == "H":
			r.warn(at, `problem %s: H has no value, so it is taken as the mesh width h; to define it, give it under params, as "H: 1"`, own.name)
		case !isOwn && c.Formula != "f":
			r.warn(at, "problem %s: h is the mesh width, so %s changes with the mesh; if it should not, rename h", own.name, c.Formula)
		}
	}
}

// warnOfDefault remarks on a name that a case leaves without a value, and that has a default.
func (r *reader) warnOfDefault(own *ownProblem, c solver.Constant, g grid) {
	written := own.written[slices.IndexFunc(own.written, func(w solver.Constant) bool { return fold(w.Name) == c.Name })].Name
	taken := "Euler's number, 2.71828"
	if id, ok := reservedParam(c.Name); ok {
		d := &parameters[id]
		value := d.fallback.text
		if g.find(pL) < 0 {
			var p point
			p.set(pL, parameters[pL].fallback.value(p))
			value = fmt.Sprintf("%.3g", d.fallback.value(p))
		}
		taken = fmt.Sprintf("the default of the parameter %s, %s", d.name, value)
	}
	r.warn(own.places[c.Formula], "problem %s: %s has no value, so it is taken as %s; for another value, give %[2]s under params", own.name, written, taken)
}

// warnOfRepeats names the first value that an expanded axis has twice.
func (r *reader) warnOfRepeats(a *axis) {
	if len(a.values) < 2 {
		return
	}
	sorted := slices.Sorted(slices.Values(a.values))
	for i, v := range sorted[1:] {
		if v == sorted[i] {
			r.warn(a.place, "%s has the value %s more than once; the duplicate adds no job", a.name, a.format(v))
			return
		}
	}
}

// axisUse is what the jobs make of one axis.
type axisUse struct {
	reached, used bool
	byProblem     bool // some problem ignores it
	ignoredBy     []string
}

// warnOfUnused tries each combination of the parameters that take names, since those alone decide what a job uses.
func (s *Sweep) warnOfUnused(r *report) {
	uses := make(map[*axis]axisUse, len(s.axes))
	for _, g := range s.grids {
		var choices grid
		for _, a := range g {
			if a.kind == choice {
				choices = append(choices, a)
			}
			use := uses[a]
			use.reached = true
			uses[a] = use
		}
		var given point
		given.set(pTol, standard.Tol) // the default would need the constants
		_ = choices.each(&given, func(given *point) error {
			if p := *given; p.resolve() {
				for _, a := range g {
					uses[a] = uses[a].with(a, g, &p)
				}
			}
			return nil
		})
	}
	for _, a := range s.axes {
		switch use := uses[a]; {
		case !use.reached && len(s.Set) == 0:
			r.warn(a.place, "every case gives its own %s, so this one has no effect", a.name)
		case use.ignoredBy == nil:
		case !use.used:
			r.warn(a.place, "%s, so it has no effect%s", use.describe(a), a.whereUsed())
		case len(a.values) > 1:
			r.warn(a.place, "%s, so those jobs run once and not for each value", use.describe(a))
		case use.byProblem && a.param != pConstant:
			r.warn(a.place, "%s; only the other problems use it", use.describe(a))
		}
	}
}

// with adds a resolved point of the grid g.
func (use axisUse) with(a *axis, g grid, p *point) axisUse {
	decider := pProblem
	switch {
	case a.param == pConstant && p.own != nil && slices.Contains(p.own.constants, a.name),
		a.param == pL && p.own != nil && p.has(pEps) && g.leavesDefault(pEps), // which follows l
		a.param != pConstant && (a.usedBy.test == nil || a.usedBy.test(p)) && (a.param != pL || p.has(pL)):
		use.used = true
		return use
	case a.param != pConstant:
		decider = a.usedBy.decider
	}
	for !p.has(decider) {
		decider = parameters[decider].usedBy.decider
	}
	name := "problem " + string(p.problem())
	if decider != pProblem {
		name = paramNames[decider] + " " + p.choice(decider, parameters[decider].choices)
	}
	if use.byProblem = use.byProblem || decider == pProblem; !slices.Contains(use.ignoredBy, name) {
		use.ignoredBy = append(use.ignoredBy, name)
	}
	return use
}

func (g grid) leavesDefault(id param) bool {
	at := g.find(id)
	return at < 0 || slices.ContainsFunc(g[at].values, math.IsNaN)
}

func (use axisUse) describe(a *axis) string {
	const most = 5
	names := use.ignoredBy
	if len(names) > most {
		names = append(names[:most:most], "others")
	}
	return fmt.Sprintf("%s %s %s", english.WordSeries(names, "and"), english.PluralWord(len(names), "ignores", "ignore"), a.name)
}

func (a *axis) whereUsed() string {
	if a.param == pConstant {
		return ""
	}
	text, _ := strings.CutSuffix(strings.ReplaceAll(a.usedBy.text, "`", ""), ", formulas")
	text = strings.Replace(text, "all but", "not", 1)
	return fmt.Sprintf("; it applies where %s is %s", paramNames[a.usedBy.decider], english.WordSeries(strings.Split(text, ", "), "or"))
}

var errFound = errors.New("found")

// some reports whether a resolved point, excluded or not, meets a condition.
func (s *Sweep) some(condition func(*point) bool) bool {
	var p point
	return slices.ContainsFunc(s.grids, func(g grid) bool {
		return g.each(new(point), func(given *point) error {
			if p = *given; p.resolve() && condition(&p) {
				return errFound
			}
			return nil
		}) != nil
	})
}

// warnOfIdleRules is silent under overrides, which often leave a condition nothing to match.
func (s *Sweep) warnOfIdleRules(r *report) {
	if len(s.rules) == 0 || len(s.Set) > 0 {
		return
	}
	idle := slices.Clone(s.rules)
	s.some(func(p *point) bool {
		idle = slices.DeleteFunc(idle, func(rule rule) bool { return rule.test(p) == 1 })
		return len(idle) == 0
	})
	for _, rule := range idle {
		r.warn(rule.place, "this condition of exclude matches no job")
	}
}

func (s *Sweep) warnOfUnsaved(r *report) {
	n := math.NaN()
	if s.SaveSolution && s.some(func(p *point) bool {
		n = p.values[pN]
		return n > MaxSavedN && !slices.ContainsFunc(s.rules, func(rule rule) bool { return rule.test(p) == 1 })
	}) {
		r.warn(s.savePlace, "save_solution works up to n = %d, so the solution at n = %g cannot be saved; give the larger meshes a sweep without it", MaxSavedN, n)
	}
}
