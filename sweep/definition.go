package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/masweep/masweep/solver"
)

// A definition is the compiled formulas of one of the user's own problems.
type definition struct {
	family    *solver.Family
	text      string            // canonical JSON
	names     []solver.Constant // all that the formulas leave open
	constants []string          // those that are not parameters, sorted
	uses      uint64            // the others, as a set of params
}

// shapeParams are the parameters that a formula may use.
var shapeParams = []param{pSigma, pMuX, pMuY, pL, pEps}

func newDefinition(formulas solver.Formulas) (*definition, error) {
	family, err := formulas.Compile()
	if err != nil {
		return nil, err
	}
	d := &definition{family: family, text: definitionText(family.Formulas()), names: family.Constants()}
	var mistakes []error
	for _, c := range d.names {
		switch id, isParam := paramByName[c.Name]; {
		case isParam && slices.Contains(shapeParams, id):
			d.uses |= 1 << id
		case isParam, slices.Contains(topLevelKeys, c.Name):
			message := c.Name + " is a setting of the sweep, which a formula cannot use; give the constant another name"
			if isParam && id.slot() == pN {
				message += ", or use the mesh width h"
			}
			mistakes = append(mistakes, &solver.FormulaError{Position: c.Position, Message: message})
		default:
			d.constants = append(d.constants, c.Name)
		}
	}
	slices.Sort(d.constants)
	return d, errors.Join(mistakes...)
}

// definitionText needs no escapes, since a valid formula holds no quote, backslash or white space.
func definitionText(f solver.Formulas) string {
	text := "{"
	for i, formula := range []string{f.Exact, f.F, f.Boundary} {
		if formula != "" {
			text += `"` + problemKeys[i] + `":"` + formula + `",`
		}
	}
	return fmt.Sprintf(`%s"domain":[%g,%g,%g,%g]}`, text, f.X0, f.X1, f.Y0, f.Y1)
}

// definitions spares a worker from compiling a problem again for each of its jobs.
var definitions = struct {
	sync.Mutex
	byText map[string]*definition
}{byText: map[string]*definition{}}

const maxCachedDefinitions = 64

// parseDefinition is the inverse of definitionText.
func parseDefinition(text string) (*definition, error) {
	definitions.Lock()
	defer definitions.Unlock()
	if d, ok := definitions.byText[text]; ok {
		return d, nil
	}
	var fields struct {
		Exact, F, Boundary string
		Domain             [4]float64
	}
	if err := json.Unmarshal([]byte(text), &fields); err != nil {
		return nil, err
	}
	d, err := newDefinition(solver.Formulas{Domain: rectangle(fields.Domain), Exact: fields.Exact, F: fields.F, Boundary: fields.Boundary})
	if err != nil {
		return nil, err
	}
	for victim := range definitions.byText {
		if len(definitions.byText) < maxCachedDefinitions {
			break
		}
		delete(definitions.byText, victim)
	}
	definitions.byText[strings.Clone(text)] = d
	return d, nil
}

func rectangle(v [4]float64) solver.Domain {
	return solver.Domain{X0: v[0], X1: v[1], Y0: v[2], Y1: v[3]}
}

// problem binds the constants of a resolved point.
func (d *definition) problem(p *point) solver.Problem {
	values := make([]float64, len(d.names))
	for i, c := range d.names {
		if id, ok := paramByName[c.Name]; ok {
			values[i] = p.values[id]
		} else {
			values[i] = p.constant(c.Name)
		}
	}
	return d.family.Problem(values...)
}
