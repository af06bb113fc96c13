package sweep

import (
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/number"
	"github.com/masweep/masweep/sweep/internal/scalar"
)

func defaultGuessC(p point) float64 {
	const saddle, convex, convexForOscillating = 10, 30, 5
	switch {
	case p.guess() == solver.SaddleGuess:
		return saddle
	case p.problem() == "oscillating":
		return convexForOscillating
	}
	return convex
}

// schemeTols has, for each scheme, a default tol that suits any units, or else the standard one.
var schemeTols = defaultBy(pScheme, schemes, scalar.Positive, func(name string) float64 {
	return solver.Settings{Scheme: solver.Scheme(name)}.WithDefaults().Tol
})

func defaultTol(p point) float64 {
	if tol := schemeTols.value(p); p.user == nil || tol != standard.Tol {
		return tol
	}
	data := p.user.compiled
	if p.user.hasFileFormula && !p.user.transport {
		data = p.user.forecast // the scale of f follows from its formula
	}
	return p.user.tolerances.get(data, &p, solver.DefaultTol)
}

func defaultNumber(v float64) defaultValue {
	return defaultValue{number.Format(v), func(point) float64 { return v }}
}

func defaultChoice[T ~string](choices []string, name T) defaultValue {
	v := index(choices, name)
	return defaultValue{string(name), func(point) float64 { return v }}
}

// byMethod takes a default from the solver's settings for the job's method. A negative value
// means that the method has none.
func byMethod(t scalar.Type, field func(solver.Settings) float64) defaultValue {
	return defaultBy(pMethod, methods, t, func(name string) float64 {
		return field(solver.Settings{Method: solver.Method(name)}.WithDefaults())
	})
}

func defaultMethod() defaultValue {
	return defaultBy(pScheme, schemes, scalar.OneOf(methods), func(name string) float64 {
		return index(methods, solver.Settings{Scheme: solver.Scheme(name)}.WithDefaults().Method)
	})
}

// defaultBy tabulates a default for each choice of the decider. The empty name gives the usual one.
func defaultBy(decider param, choices []string, t scalar.Type, valueFor func(name string) float64) defaultValue {
	usual := valueFor("")
	table := make([]float64, len(choices))
	var exceptions []string
	for i, name := range choices {
		table[i] = valueFor(name)
		if table[i] != usual && table[i] >= 0 {
			exceptions = append(exceptions, name+": "+t.Format(table[i]))
		}
	}
	text := t.Format(usual)
	if exceptions != nil {
		text += " (" + strings.Join(exceptions, "; ") + ")"
	}
	return defaultValue{text, func(p point) float64 { return table[int(p.values[decider])] }}
}
