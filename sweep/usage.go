package sweep

import (
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
)

// usage says which jobs use a parameter. If test is nil, all do.
type usage struct {
	text    string
	decider param // the parameter whose value decides
	test    func(*point) bool

	ignoredByScheme func(*point) bool // overrules the decider; may be nil
}

func ifMethodUses(p solver.Parameter) usage {
	u := usageBy(pMethod, methods, func(i int) bool { return solver.Method(methods[i]).Uses(p) })
	usedByMethod, takesMethods := u.test, ifSchemeTakesMethods().test
	ignored := func(at *point) bool { return at.scheme().Ignores(p) || !takesMethods(at) }
	u.test = func(at *point) bool { return usedByMethod(at) && !ignored(at) }
	u.ignoredByScheme = ignored
	return u
}

// ifSchemeTakesMethods selects the schemes that heed the method that they are given.
func ifSchemeTakesMethods() usage {
	return usageBy(pScheme, schemes, func(i int) bool {
		given := solver.Settings{Scheme: solver.Scheme(schemes[i]), Method: solver.Local}
		return given.WithDefaults().Method == given.Method
	})
}

func ifLinearUses(p solver.Parameter) usage {
	return usageBy(pLinear, linears, func(i int) bool { return solver.Linear(linears[i]).Uses(p) })
}

func ifSchemeUses(p solver.Parameter) usage {
	return usageBy(pScheme, schemes, func(i int) bool { return solver.Scheme(schemes[i]).Uses(p) })
}

func ifBuiltIn() usage {
	return usage{text: "built in", decider: pProblem, test: func(p *point) bool { return p.user == nil }}
}

// ifProblemUses selects the built-in problems that use at least one of the parameters.
func ifProblemUses(params ...solver.Parameter) usage {
	return usageBy(pProblem, problems, func(i int) bool {
		return slices.ContainsFunc(params, func(p solver.Parameter) bool { return slices.Contains(builtIns[i].Parameters, p) })
	})
}

func ifGuessIs(wanted ...solver.Guess) usage {
	return usageBy(pGuess, guesses, func(i int) bool { return slices.Contains(wanted, solver.Guess(guesses[i])) })
}

// usageBy selects the jobs in which decider has one of the choices whose index uses accepts.
func usageBy(decider param, choices []string, uses func(i int) bool) usage {
	var accepted uint64 // one bit for each choice
	var users, others []string
	for i, name := range choices {
		name = "`" + name + "`"
		if uses(i) {
			accepted |= 1 << i
			users = append(users, name)
		} else {
			others = append(others, name)
		}
	}
	text := strings.Join(users, ", ")
	if len(others) == 1 && len(users) > 2 {
		text = "all but " + others[0]
	}
	return usage{text: text, decider: decider, test: func(p *point) bool {
		chosen := int(p.values[decider])
		return p.has(decider) && accepted&(1<<chosen) != 0
	}}
}

// orFormulas adds the user's own problems whose formulas use one of ids.
func (u usage) orFormulas(ids ...param) usage {
	var wanted paramSet
	for _, id := range ids {
		wanted |= id.bit()
	}
	return usage{text: u.text + ", formulas", decider: u.decider, test: func(p *point) bool {
		inFormulas := p.user != nil && p.user.uses&wanted != 0
		return inFormulas || u.test(p)
	}}
}

// deciderAt returns the parameter whose value makes a resolved point ignore the one with this usage.
func (u usage) deciderAt(p *point) param {
	switch {
	case u.ignoredByScheme != nil && u.ignoredByScheme(p):
		return pScheme
	case p.has(u.decider):
		return u.decider
	}
	return parameters[u.decider].usedBy.deciderAt(p)
}
