package sweep

import (
	"math"

	"github.com/masweep/masweep/solver"
)

// point holds a value for some of the parameters. The others' values are zero.
type point struct {
	present paramSet
	values  [maxParams]float64

	width float64 // h, if that gives the mesh; zero once resolved

	user      *userProblem // nil for a built-in problem
	constants []binding    // once resolved: the constants of the user's problem, sorted and read-only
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

func (p *point) has(id param) bool { return p.present.has(id) }

func (p *point) set(id param, v float64) {
	p.present |= id.bit()
	p.values[id] = v
}

func (p *point) clear(id param) {
	p.present &^= id.bit()
	p.values[id] = 0
}

// assign sets a value from an axis. It converts cells to n, and clears a value that is left to its default.
func (p *point) assign(id param, v float64) {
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

// resolve fills in the defaults and removes what the job ignores. Its error says why
// there can be no such job.
func (p *point) resolve() error {
	if p.width != 0 {
		p.set(pN, math.Round(p.user.side()/p.width)-1)
		p.width = 0
	}
	if p.user.isTransport() && p.scheme() == solver.Centred {
		p.set(pScheme, p.usualScheme()) // which is the centred one for such a problem
	}
	// The default scheme depends on the problem's shape. Apart from that, the dimension, the scheme
	// and the method, a parameter depends only on those declared before it.
	p.resolveParam(pProblem)
	for _, id := range shapeParams {
		p.resolveParam(id)
	}
	p.resolveParam(pScheme)
	p.resolveParam(pMethod)
	if !p.has(pMethod) { // a scheme that ignores the given method has its own
		p.set(pMethod, parameters[pMethod].defaultValue.value(*p))
	}
	for id := range paramCount {
		if id != pMethod {
			p.resolveParam(id)
		}
	}
	p.set(pDim, float64(p.dim())) // also of a user's problem, which ignores the given one
	var used []binding
	if p.user != nil {
		used = make([]binding, len(p.user.constants))
		for i, name := range p.user.constants {
			used[i] = binding{name, p.constant(name)}
		}
		if !p.user.uses.has(pL) {
			p.clear(pL) // l was needed only for the default of eps
		}
	}
	p.constants = used
	return p.conflict()
}

// resolveParam clears a parameter that the job ignores, and gives a missing one its default.
func (p *point) resolveParam(id param) {
	switch d := &parameters[id]; {
	case d.usedBy.test != nil && !d.usedBy.test(p):
		p.clear(id)
	case !p.has(id) && d.defaultValue.value != nil:
		p.set(id, d.defaultValue.value(*p))
	}
}

// isDefault reports whether a value of a resolved point equals its default.
func (p *point) isDefault(id param) bool {
	value := parameters[id].defaultValue.value
	return value != nil && p.has(id) && p.values[id] == value(*p)
}

// isImplied reports whether the canonical form leaves out a value of a resolved point.
func (p *point) isImplied(id param) bool {
	if id == pScheme {
		return p.values[id] == p.usualScheme() // reading the form then needs no look at the target
	}
	return parameters[id].implicit && p.isDefault(id)
}

func (p *point) choice(id param, choices []string) string {
	if !p.has(id) {
		return ""
	}
	return choices[int(p.values[id])]
}

func (p *point) problem() string {
	if p.user != nil {
		return p.user.name
	}
	return p.choice(pProblem, problems)
}

func (p *point) dim() int {
	if p.user == nil && p.has(pDim) {
		return int(p.values[pDim])
	}
	return p.user.dim()
}

// settings leaves zero those that the job ignores.
func (p *point) settings() solver.Settings {
	var s solver.Settings
	for id := range paramCount {
		if set := parameters[id].toSettings; set != nil && p.has(id) {
			set(&s, p.values[id])
		}
	}
	return s
}

func (p *point) scheme() solver.Scheme { return solver.Scheme(p.choice(pScheme, schemes)) }
func (p *point) guess() solver.Guess   { return solver.Guess(p.choice(pGuess, guesses)) }
func (p *point) method() solver.Method { return solver.Method(p.choice(pMethod, methods)) }
func (p *point) linear() solver.Linear { return solver.Linear(p.choice(pLinear, linears)) }
