package sweep

import (
	"strings"

	"github.com/masweep/masweep/solver"
)

func defaultGuessC(p point) float64 {
	switch {
	case p.guess() == solver.SaddleGuess:
		return 10
	case p.problem() == "oscillating":
		return 5
	}
	return 30
}

func defaultScheme(p point) float64 {
	if p.user.isTransport() {
		return index(schemes, solver.Transport)
	}
	return index(schemes, solver.Centred)
}

func defaultNumber(v float64) defaultValue {
	return defaultValue{formatNumber(v), func(point) float64 { return v }}
}

func defaultChoice[T ~string](choices []string, name T) defaultValue {
	v := index(choices, name)
	return defaultValue{string(name), func(point) float64 { return v }}
}

// byMethod takes a default from the solver's settings for the job's method. A negative value
// means that the method has none.
func byMethod(t valueType, field func(solver.Settings) float64) defaultValue {
	return defaultBy(pMethod, methods, t, func(name string) float64 {
		return field(solver.Settings{Method: solver.Method(name)}.WithDefaults())
	})
}

func defaultMethod() defaultValue {
	return defaultBy(pScheme, schemes, oneOf(methods), func(name string) float64 {
		return index(methods, solver.Settings{Scheme: solver.Scheme(name)}.WithDefaults().Method)
	})
}

// defaultBy tabulates a default for each choice of the decider. The empty name gives the usual one.
func defaultBy(decider param, choices []string, t valueType, valueFor func(name string) float64) defaultValue {
	usual := valueFor("")
	table := make([]float64, len(choices))
	var exceptions []string
	for i, name := range choices {
		if table[i] = valueFor(name); table[i] != usual && table[i] >= 0 {
			exceptions = append(exceptions, name+": "+t.format(table[i]))
		}
	}
	text := t.format(usual)
	if exceptions != nil {
		text += " (" + strings.Join(exceptions, "; ") + ")"
	}
	return defaultValue{text, func(p point) float64 { return table[int(p.values[decider])] }}
}
