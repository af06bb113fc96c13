package sweep

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

// posedProblem is a problem as one case poses it.
type posedProblem struct {
	point   point // has only the problem and its dimension
	product crossProduct
}

func (d *builder) posedProblems() (posed []posedProblem) {
	for _, g := range d.products {
		var deciding crossProduct
		for _, id := range []param{pProblem, pDim} {
			if at := g.find(id); at >= 0 {
				deciding = append(deciding, g[at])
			}
		}
		_ = deciding.each(new(point), func(given *point) error {
			p := *given
			p.resolveParam(pProblem)
			posed = append(posed, posedProblem{p, g})
			return nil
		})
	}
	return posed
}

// has reports whether the problem's jobs have their own value of a constant or shape parameter.
func (p *posedProblem) has(name string) bool {
	id, isParam := reservedParam(name)
	switch user := p.point.user; {
	case user == nil:
		return isParam && parameters[id].usedBy.test(&p.point)
	case isParam:
		return user.uses.has(id)
	default:
		return slices.Contains(user.constants, name)
	}
}

// axisOf returns the case's axis of a constant or shape parameter, or nil.
func (p *posedProblem) axisOf(name string) *axis {
	at := p.product.indexOfConstant(name)
	if id, isParam := reservedParam(name); isParam {
		at = p.product.find(id)
	}
	if at < 0 {
		return nil
	}
	return p.product[at]
}

// defineOutputs checks the outputs against the problems that the sweep solves, and gives each its definition.
func (d *builder) defineOutputs(r *reader) {
	if len(d.outputs) == 0 {
		return
	}
	all := d.posedProblems()
	for _, o := range d.outputs {
		posed := r.applicable(o, all)
		definition := outputDefinition{Formula: o.quantity.String(), At: o.at, Constants: map[string]*float64{}}
		for _, c := range o.quantity.Constants() {
			definition.Constants[c.Name] = r.fixedValue(o, c.Name, posed)
		}
		d.Outputs = append(d.Outputs, Output{o.name, definition.String()})
	}
}

// applicable returns the problems whose dimension suits an output. There must be one, and each must hold its point.
func (r *reader) applicable(o writtenOutput, all []posedProblem) []posedProblem {
	lacksPoint := func(p posedProblem) bool { return o.at != nil && len(o.at) != p.point.dim() }
	posed := slices.DeleteFunc(slices.Clone(all), lacksPoint)
	if len(posed) == 0 {
		p := &all[0].point
		r.Add(o.atLocation, "output %s: at has %s, and problem %s needs %d",
			o.name, english.Plural(len(o.at), "coordinate", ""), p.problem(), p.dim())
		return nil
	}
	posed = slices.DeleteFunc(posed, func(p posedProblem) bool { return o.quantity.Dim() > p.point.dim() })
	if len(posed) == 0 {
		r.Add(o.formulaLocation, "output %s: z and derivatives along it exist only in 3-D, and this output is taken in 2-D", o.name)
	}
	for _, p := range posed {
		if domain := p.point.box(); o.at != nil && !domain.contains(o.at) {
			r.Add(o.atLocation, "output %s: the point %s lies outside the domain %s of problem %s",
				o.name, formatList(o.at), formatList(domain), p.point.problem())
			break
		}
	}
	return posed
}

func formatList(values []float64) string {
	return strings.ReplaceAll(fmt.Sprint(values), " ", ", ")
}

// fixedValue returns the value of a name in an output's formula for the jobs that have none of their
// own, or nil if all have. It must be a single value, since several would not give several jobs.
func (r *reader) fixedValue(o writtenOutput, name string, posed []posedProblem) (fixed *float64) {
	for i := range posed {
		p := &posed[i]
		if p.has(name) {
			continue
		}
		a := p.axisOf(name)
		if a == nil || slices.ContainsFunc(a.values, math.IsNaN) {
			r.Add(o.formulaLocation, "output %s: %s has no value; %s", o.name, diagnostic.Quote(name), r.adviseOnOutputName(name))
			return nil
		}
		if fixed == nil {
			fixed = &a.values[0]
		}
		if slices.ContainsFunc(a.values, func(v float64) bool { return v != *fixed }) {
			r.Add(o.formulaLocation, "output %s: %s has several values, but problem %s does not use it, so they give the same job; "+
				"write the number in the formula, with one output for each value", o.name, name, p.point.problem())
			return nil
		}
		a.usedByOutput = true
	}
	return fixed
}

// adviseOnOutputName says what a name without a value in an output's formula may have meant.
func (r *reader) adviseOnOutputName(name string) string {
	variables := []string{"x", "y", "u", "ux", "uy", "uxx", "uxy", "uyy", "h"}
	advice := fmt.Sprintf(`if it is a constant, give it under params, as "%s: 1"`, diagnostic.Truncate(name))
	others := slices.DeleteFunc(slices.Clone(r.scope.constants), func(other string) bool { return other == name })
	if meant := suggest.Nearest(name, slices.Concat(others, variables)); meant != "" && len(name) > 1 {
		return fmt.Sprintf("did you mean %q? Or %s", meant, advice)
	}
	return fmt.Sprintf("an output may use %s; %s", english.WordSeries(variables, "and"), advice)
}
