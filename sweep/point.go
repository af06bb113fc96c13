package sweep

import (
	"math"

	"github.com/masweep/masweep/solver"
)

// point holds a value for some of the parameters. The others' values are zero.
type point struct {
	present uint64
	values  [paramCount]float64

	width float64 // h, if that gives the mesh; zero once resolved

	own       *ownProblem // nil for a built-in problem
	constants []binding   // once resolved, those of own, sorted, and never changed
}

type binding struct {
	name  string
	value float64
}

// constant returns NaN for a name without a value.
func (p *point) constant(name string) float64 {
	for _, c := range p.constants {
		if c.name == name {
			return c.value
		}
	}
	return math.NaN()
}

func (p *point) bind(name string, v float64) {
	for i := range p.constants {
		if p.constants[i].name == name {
			p.constants[i].value = v
			return
		}
	}
	p.constants = append(p.constants, binding{name, v})
}

// useDefault stands on an axis for a value that is left to its default.
var useDefault = math.NaN()

func (p *point) has(id param) bool { return p.present>>id&1 != 0 }

func (p *point) set(id param, v float64) {
	p.present |= 1 << id
	p.values[id] = v
}

func (p *point) clear(id param) {
	p.present &^= 1 << id
	p.values[id] = 0
}

// give sets a value as a user gave it.
func (p *point) give(id param, v float64) {
	switch {
	case math.IsNaN(v):
		p.clear(id)
	case id == pWidth:
		p.width = v
	case id == pCells:
		p.set(pN, v-1)
	default:
		p.set(id, v)
	}
}

// resolve fills in the defaults and removes what the job ignores. It reports whether the
// method and the linear solver can go together.
func (p *point) resolve() bool {
	if p.width != 0 {
		p.set(pN, math.Round(p.own.side()/p.width)-1)
		p.width = 0
	}
	// Apart from the method, a parameter depends only on those declared before it.
	p.settle(pMethod)
	for id := range paramCount {
		p.settle(id)
	}
	var used []binding
	if p.own != nil {
		used = make([]binding, len(p.own.constants))
		for i, name := range p.own.constants {
			used[i] = binding{name, p.constant(name)}
		}
		if p.own.uses>>pL&1 == 0 {
			p.clear(pL) // it served at most for the default of eps
		}
	}
	p.constants = used
	return !p.has(pLinear) || p.method().Supports(p.linear())
}

func (p *point) settle(id param) {
	switch d := &parameters[id]; {
	case d.usedBy.test != nil && !d.usedBy.test(p):
		p.clear(id)
	case !p.has(id) && d.fallback.value != nil:
		p.set(id, d.fallback.value(*p))
	}
}

// isDefault reports whether a value of a resolved point equals its default.
func (p *point) isDefault(id param) bool {
	value := parameters[id].fallback.value
	return value != nil && p.has(id) && p.values[id] == value(*p)
}

func (p *point) choice(id param, choices []string) string {
	if !p.has(id) {
		return ""
	}
	return choices[int(p.values[id])]
}

func (p *point) problem() problemName {
	if p.own != nil {
		return problemName(p.own.name)
	}
	return problemName(p.choice(pProblem, problems))
}

func (p *point) guess() solver.Guess   { return solver.Guess(p.choice(pGuess, guesses)) }
func (p *point) method() solver.Method { return solver.Method(p.choice(pMethod, methods)) }
func (p *point) linear() solver.Linear { return solver.Linear(p.choice(pLinear, linears)) }
