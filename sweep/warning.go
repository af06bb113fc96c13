package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/scalar"
)

// Warnings says what was assumed in reading the sweep, and which of its values have no effect.
// Each is a line of the form "file:line: message".
func (s *Sweep) Warnings() []string {
	r := diagnostics{List: diagnostic.List{Warnings: slices.Clone(s.warnings)}}
	s.warnOfUnused(&r)
	s.warnOfUnmatchedRules(&r)
	s.warnOfUnsaved(&r)
	diagnostic.SortByLine(r.Warnings)
	return diagnostic.Lines(r.Warnings)
}

// warnOfNames warns about the names in a problem's formulas that may not mean what they seem to.
func (r *reader) warnOfNames(user *userProblem) {
	first := map[string]string{}
	for _, c := range user.written {
		name := keyName(c.Name)
		at := user.locations[c.Formula]
		if earlier, seen := first[name]; seen && name != "pi" {
			r.Warn(at, "problem %s: %s and %s are one name, with one value; if they should differ, rename one", user.name, earlier, c.Name)
		}
		first[name] = c.Name
		switch userDefined := slices.Contains(user.constants, "h"); {
		case name == pixelValue && user.hasFileFormula && slices.Contains(user.constants, name):
			r.Warn(at, "problem %s: %s is your constant, in a file's formula too; to use the pixels there, rename it", user.name, c.Name)
		case name != "h":
		case userDefined && c.Name == "h":
			r.Warn(at, "problem %s: h is your constant and not the mesh width, since n or cells gives the mesh", user.name)
		case !userDefined && c.Name == "H":
			r.Warn(at, `problem %s: H has no value, so it is taken as the mesh width h; to define it, give it under params, as "H: 1"`, user.name)
		case !userDefined && c.Formula != "f":
			r.Warn(at, "problem %s: h is the mesh width, so %s changes with the mesh; if it should not, rename h", user.name, c.Formula)
		}
	}
}

// warnOfDefault warns about a name that a case leaves without a value, and that has a default.
func (r *reader) warnOfDefault(user *userProblem, c solver.Constant, g crossProduct) {
	firstUse := slices.IndexFunc(user.written, func(w solver.Constant) bool { return spelling.FoldCase(w.Name) == c.Name })
	written := user.written[firstUse].Name
	taken := "Euler's number, 2.71828"
	if id, ok := reservedParam(c.Name); ok {
		d := &parameters[id]
		value := d.defaultValue.text
		if g.find(pL) < 0 {
			p := point{user: user}
			p.set(pL, parameters[pL].defaultValue.value(p))
			value = fmt.Sprintf("%.3g", d.defaultValue.value(p))
		}
		taken = fmt.Sprintf("the default of the parameter %s, %s", d.name, value)
	}
	r.Warn(user.locations[c.Formula], "problem %s: %s has no value, so it is taken as %s; for another value, give %[2]s under params",
		user.name, written, taken)
}

// warnOfRepeats names the first value that an expanded axis has twice.
func (r *reader) warnOfRepeats(a *axis) {
	if len(a.values) < 2 || a.sampled {
		return
	}
	sorted := slices.Sorted(slices.Values(a.values))
	for i, v := range sorted[1:] {
		if v == sorted[i] {
			r.Warn(a.location, "%s has the value %s more than once; the duplicate adds no job", a.name, a.Format(v))
			return
		}
	}
}

// axisUse records whether the jobs use one axis, and which choices ignore it.
type axisUse struct {
	reached, used bool
	byProblem     bool // some problem ignores it
	byScheme      bool // some scheme ignores it, whatever the method
	ignoredBy     []string
}

// warnOfUnused tries each combination of the parameters that take names, and of those that shape a target
// and so choose the scheme. These alone decide what a job uses.
func (s *Sweep) warnOfUnused(r *diagnostics) {
	uses := make(map[*axis]axisUse, len(s.axes))
	for _, g := range s.products {
		var choices crossProduct
		for _, a := range g {
			if a.Kind == scalar.Choice || g.shapesTarget(a) {
				choices = append(choices, a)
			}
			use := uses[a]
			use.reached = true
			uses[a] = use
		}
		var given point
		given.set(pTol, standard.Tol) // the default would need the constants
		_ = choices.each(&given, func(given *point) error {
			if p := *given; p.resolve() == nil {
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
			r.Warn(a.location, "every case gives its own %s, so this one has no effect", a.name)
		case use.ignoredBy == nil, a.usedByOutput && len(a.values) == 1:
		case !use.used && use.byScheme:
			r.Warn(a.location, "%s, so it has no effect", use.describe(a))
		case !use.used:
			r.Warn(a.location, "%s, so it has no effect%s", use.describe(a), a.whereUsed())
		case len(a.values) > 1:
			r.Warn(a.location, "%s, so those jobs run once and not for each value", use.describe(a))
		case use.byProblem && a.param != pConstant:
			r.Warn(a.location, "%s; only the other problems use it", use.describe(a))
		}
	}
}

// with returns the record updated for p, a resolved point of g.
func (use axisUse) with(a *axis, g crossProduct, p *point) axisUse {
	if a.isUsedAt(p, g) {
		use.used = true
		return use
	}
	decider := pProblem
	if a.param != pConstant {
		decider = a.usedBy.deciderAt(p)
	}
	if decider == pScheme && a.usedBy.decider != pScheme {
		use.byScheme = true
	}
	name := "problem " + p.problem()
	if decider != pProblem {
		name = paramNames[decider] + " " + p.choice(decider, parameters[decider].Choices)
	}
	use.byProblem = use.byProblem || decider == pProblem
	if !slices.Contains(use.ignoredBy, name) {
		use.ignoredBy = append(use.ignoredBy, name)
	}
	return use
}

// isUsedAt reports whether the axis has an effect on p, a resolved point of g.
func (a *axis) isUsedAt(p *point, g crossProduct) bool {
	if a.param == pConstant {
		return p.user != nil && slices.Contains(p.user.constants, a.name)
	}
	used := a.usedBy.test == nil || a.usedBy.test(p)
	if a.param == pL {
		epsFollowsL := p.user != nil && p.has(pEps) && g.leavesDefault(pEps)
		return epsFollowsL || used && p.has(pL)
	}
	return used
}

func (g crossProduct) leavesDefault(id param) bool {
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

// anyPoint reports whether a resolved point, excluded or not, meets a condition.
func (s *Sweep) anyPoint(condition func(*point) bool) bool {
	var p point
	return slices.ContainsFunc(s.products, func(g crossProduct) bool {
		return g.each(new(point), func(given *point) error {
			p = *given
			if p.resolve() == nil && condition(&p) {
				return errFound
			}
			return nil
		}) != nil
	})
}

// warnOfUnmatchedRules is silent under overrides, which often leave a condition nothing to match.
func (s *Sweep) warnOfUnmatchedRules(r *diagnostics) {
	if len(s.rules) == 0 || len(s.Set) > 0 {
		return
	}
	idle := slices.Clone(s.rules)
	s.anyPoint(func(p *point) bool {
		idle = slices.DeleteFunc(idle, func(rule rule) bool { return rule.matches(p) })
		return len(idle) == 0
	})
	for _, rule := range idle {
		r.Warn(rule.location, "this condition of exclude matches no job")
	}
}

func (s *Sweep) warnOfUnsaved(r *diagnostics) {
	var n float64
	var limit int
	tooLarge := func(p *point) bool {
		n = p.values[pN]
		limit = maxSavedN(p.dim())
		return n > float64(limit) && !s.excludes(p)
	}
	if s.SaveSolution && s.anyPoint(tooLarge) {
		r.Warn(s.saveLocation, "save_solution works up to n = %d, so the solution at n = %g cannot be saved; "+
			"give the larger meshes a sweep without it", limit, n)
	}
}
