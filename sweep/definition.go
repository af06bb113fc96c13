package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
)

// A definition is the compiled formulas of one of the user's own problems.
type definition struct {
	family    *solver.Family
	box       box
	text      string            // canonical JSON
	names     []solver.Constant // the names that need a value
	params    []param           // for each name, its parameter or pConstant
	constants []string          // the names that are not parameters, sorted
	uses      uint64            // the names that are parameters, with one bit for each

	tolerances tolerances
}

// shapeParams are the parameters that a formula may use.
var shapeParams = []param{pSigma, pMuX, pMuY, pL, pEps}

// newDefinition compiles formulas. The given names are constants, even if the formula language knows them.
func newDefinition(formulas solver.Formulas, given ...string) (*definition, error) {
	family, err := formulas.CompileWith(given...)
	if err != nil {
		return nil, err
	}
	d := &definition{family: family, box: boxOf(family.Formulas()), text: definitionText(family.Formulas()), names: family.Constants()}
	var mistakes []error
	for _, c := range d.names {
		id, isParam := reservedParam(c.Name)
		switch {
		case isParam && slices.Contains(shapeParams, id):
			d.uses |= 1 << id
		case slices.Contains(reservedNames, c.Name):
			mistakes = append(mistakes, &solver.FormulaError{Position: c.Position, Message: explainSetting(c.Name)})
		default:
			id, d.constants = pConstant, append(d.constants, c.Name)
		}
		d.params = append(d.params, id)
	}
	slices.Sort(d.constants)
	return d, errors.Join(mistakes...)
}

// explainSetting says why a formula cannot use the name of a parameter or top-level key.
func explainSetting(name string) string {
	message := name + " is a setting of the sweep, which a formula cannot use; give the constant another name"
	if id, isParam := reservedParam(name); isParam && id.canonical() == pN {
		message += ", or use the mesh width h"
	}
	return message
}

// definitionText needs no escapes, since a valid formula holds no quote, backslash or white space.
func definitionText(f solver.Formulas) string {
	text := "{"
	for i, formula := range []string{f.Exact, f.F, f.Boundary} {
		if formula != "" {
			text += `"` + problemKeys[i] + `":"` + formula + `",`
		}
	}
	text += `"domain":` + strings.ReplaceAll(fmt.Sprint(boxOf(f)), " ", ",")
	if f.Inside != "" {
		text += `,"inside":"` + f.Inside + `"`
	}
	return text + "}"
}

var definitions cache[*definition]

// parseDefinition is the inverse of definitionText.
func parseDefinition(text string, constants []string) (*definition, error) {
	return definitions.get(strings.Join(constants, ",")+text, func() (*definition, error) {
		var fields struct {
			Exact, F, Boundary, Inside string
			Domain                     box
		}
		if err := json.Unmarshal([]byte(text), &fields); err != nil {
			return nil, err
		}
		f := solver.Formulas{Exact: fields.Exact, F: fields.F, Boundary: fields.Boundary, Inside: fields.Inside}
		fields.Domain.setIn(&f)
		return newDefinition(f, constants...)
	})
}

// appendValues appends the value at p of each name in the formulas that needs one.
func (d *definition) appendValues(values []float64, p *point) []float64 {
	for i, id := range d.params {
		if id == pConstant {
			values = append(values, p.constant(d.names[i].Name))
		} else {
			values = append(values, p.values[id])
		}
	}
	return values
}
