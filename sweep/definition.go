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
	d := &definition{family: family, text: definitionText(family.Formulas()), names: family.Constants()}
	var mistakes []error
	for _, c := range d.names {
		id, isParam := reservedParam(c.Name)
		switch {
		case isParam && slices.Contains(shapeParams, id):
			d.uses |= 1 << id
		case slices.Contains(reservedNames, c.Name):
			message := c.Name + " is a setting of the sweep, which a formula cannot use; give the constant another name"
			if isParam && id.canonical() == pN {
				message += ", or use the mesh width h"
			}
			mistakes = append(mistakes, &solver.FormulaError{Position: c.Position, Message: message})
		default:
			id, d.constants = pConstant, append(d.constants, c.Name)
		}
		d.params = append(d.params, id)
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

// definitions is a cache, so that a worker compiles a problem once and not for each job.
var definitions = struct {
	sync.Mutex
	byText map[string]*definition
}{byText: map[string]*definition{}}

const maxCachedDefinitions = 64

// parseDefinition is the inverse of definitionText.
func parseDefinition(text string, constants []string) (*definition, error) {
	key := strings.Join(constants, ",") + text
	definitions.Lock()
	defer definitions.Unlock()
	if d, ok := definitions.byText[key]; ok {
		return d, nil
	}
	var fields struct {
		Exact, F, Boundary string
		Domain             [4]float64
	}
	if err := json.Unmarshal([]byte(text), &fields); err != nil {
		return nil, err
	}
	d, err := newDefinition(solver.Formulas{Domain: rectangle(fields.Domain), Exact: fields.Exact, F: fields.F, Boundary: fields.Boundary}, constants...)
	if err != nil {
		return nil, err
	}
	for evicted := range definitions.byText {
		if len(definitions.byText) < maxCachedDefinitions {
			break
		}
		delete(definitions.byText, evicted)
	}
	definitions.byText[strings.Clone(key)] = d
	return d, nil
}

func rectangle(v [4]float64) solver.Domain {
	return solver.Domain{X0: v[0], X1: v[1], Y0: v[2], Y1: v[3]}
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
