package sweep

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
)

// A definition is the compiled formulas of one of the user's own problems.
type definition struct {
	compiled           // with a uniform image in place of each file
	forecast  compiled // with each file's thumbnail
	files     imageFiles
	transport bool
	box       box
	text      string   // canonical JSON
	constants []string // the names that are not parameters, sorted
	uses      paramSet // the names that are parameters

	hasFileFormula bool
	densities      [len(fileKeys)]*density
	tolerances     memo[float64]
}

// compiled is a family of problems, and where a point has the values of its constants.
type compiled struct {
	family *solver.Family
	names  []solver.Constant // the names that need a value
	params []param           // for each name, its parameter or pConstant
}

func newCompiled(family *solver.Family) compiled {
	c := compiled{family: family, names: family.Constants()}
	for _, name := range c.names {
		id, isParam := reservedParam(name.Name)
		if !isParam || !slices.Contains(shapeParams, id) {
			id = pConstant
		}
		c.params = append(c.params, id)
	}
	return c
}

func (c compiled) problemAt(p *point) solver.Problem {
	return c.family.Problem(c.appendValues(nil, p)...)
}

// shapeParams are the parameters that a formula may use.
var shapeParams = []param{pSigma, pMuX, pMuY, pL, pEps}

// newDefinition compiles formulas. The given names are constants, even if the formula language knows them.
func newDefinition(formulas solver.Formulas, files imageFiles, given ...string) (*definition, error) {
	family, err := compileWithImages(formulas, files, (*imageFile).uniform, given)
	if err != nil {
		return nil, err
	}
	f := family.Formulas()
	d := &definition{
		compiled:  newCompiled(family),
		files:     files,
		transport: isTransport(f),
		box:       boxOf(f),
		text:      definitionText(f, files),
	}
	var mistakes []error
	for i, c := range d.names {
		switch {
		case d.params[i] != pConstant:
			d.uses |= d.params[i].bit()
		case slices.Contains(reservedNames, c.Name):
			mistakes = append(mistakes, &solver.FormulaError{Position: c.Position, Message: explainSetting(c.Name)})
		default:
			d.constants = append(d.constants, c.Name)
		}
	}
	slices.Sort(d.constants)
	for i, file := range files {
		d.hasFileFormula = d.hasFileFormula || *fileFormula(&f, i) != ""
		d.densities[i], err = newDensity(f, i, file, d.constants)
		mistakes = append(mistakes, err)
	}
	return d, errors.Join(append(mistakes, d.compileForecast())...)
}

func (d *definition) compileForecast() error {
	d.forecast = d.compiled
	if d.files == (imageFiles{}) {
		return nil
	}
	f := d.family.Formulas()
	for i, file := range d.files {
		if file != nil && file.thumbnail == nil {
			*fileFormula(&f, i) = "" // the image that stands in has none of the file's values
		}
	}
	family, err := compileWithImages(f, d.files, (*imageFile).inForecasts, d.constants)
	if err == nil {
		d.forecast = newCompiled(family)
	}
	return err
}

func compileWithImages(f solver.Formulas, files imageFiles, imageOf imageSource, given []string) (*solver.Family, error) {
	if err := files.setIn(&f, imageOf); err != nil {
		return nil, err
	}
	return f.CompileWith(given...)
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
func definitionText(f solver.Formulas, files imageFiles) string {
	text := "{"
	for _, key := range []string{"exact", "f", "boundary", "source", "target"} {
		if formula := *formulaOf(&f, key); formula != "" {
			text += `"` + key + `":"` + formula + `",`
		}
	}
	for i, file := range files {
		if file != nil {
			object, _ := json.Marshal(file) // its numbers are finite
			text += `"` + fileKeys[i] + `_file":` + string(object) + ","
		}
		if formula := *fileFormula(&f, i); formula != "" {
			text += `"` + fileKeys[i] + `_formula":"` + formula + `",`
		}
	}
	text += `"domain":` + boxOf(f).json()
	if isTransport(f) {
		text += `,"target_domain":` + rectangleOf(f.TargetDomain).json()
	}
	if f.Inside != "" {
		text += `,"inside":"` + f.Inside + `"`
	}
	return text + "}"
}

// formulaOf returns the formula that a key of a problem gives, or nil if the key gives none.
func formulaOf(f *solver.Formulas, key string) *string {
	return map[string]*string{
		"exact":    &f.Exact,
		"f":        &f.F,
		"boundary": &f.Boundary,
		"inside":   &f.Inside,
		"source":   &f.Source,
		"target":   &f.Target,
	}[key]
}

func isTransport(f solver.Formulas) bool { return f.Source != "" || f.SourceImage != nil }

var definitions cache[*definition]

// parseDefinition is the inverse of definitionText.
func parseDefinition(text string, constants []string) (*definition, error) {
	return definitions.get(strings.Join(constants, ",")+text, func() (*definition, error) {
		var fields struct {
			Exact, F, Boundary, Inside, Source, Target string

			Domain       box
			TargetDomain box        `json:"target_domain"`
			FFile        *imageFile `json:"f_file"`
			SourceFile   *imageFile `json:"source_file"`
			TargetFile   *imageFile `json:"target_file"`

			FFormula      string `json:"f_formula"`
			SourceFormula string `json:"source_formula"`
			TargetFormula string `json:"target_formula"`
		}
		if err := json.Unmarshal([]byte(text), &fields); err != nil {
			return nil, err
		}
		f := solver.Formulas{
			Exact: fields.Exact, F: fields.F, Boundary: fields.Boundary, Inside: fields.Inside,
			Source: fields.Source, Target: fields.Target, TargetDomain: fields.TargetDomain.rectangle(),
			FImageFormula: fields.FFormula, SourceImageFormula: fields.SourceFormula, TargetImageFormula: fields.TargetFormula,
		}
		fields.Domain.setIn(&f)
		return newDefinition(f, imageFiles{fields.FFile, fields.SourceFile, fields.TargetFile}, constants...)
	})
}

// appendValues appends the value at p of each name in the formulas that needs one.
func (c compiled) appendValues(values []float64, p *point) []float64 {
	for i, id := range c.params {
		if id == pConstant {
			values = append(values, p.constant(c.names[i].Name))
		} else {
			values = append(values, p.values[id])
		}
	}
	return values
}
