package sweep

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/document"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

// writtenOutput is an output as the file gives it.
type writtenOutput struct {
	name     string
	quantity *solver.Quantity
	at       []float64 // nil for the integral

	formulaLocation, atLocation diagnostic.Location
}

const (
	maxOutputs          = 100
	maxOutputNameLength = 60

	outputHint = `as in "middle: {at: [0.5, 0.5]}" or "energy: {integral: ux^2 + uy^2}"`
)

var outputKeys = []string{"at", "of", "integral"}

// outputs reads the key outputs, and adds the constants of their formulas to the scope. It leaves
// out those that have a mistake.
func (r *reader) outputs(n *yaml.Node) (outputs []writtenOutput) {
	if document.IsAbsent(n) {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		r.fail(n, "outputs must give each output a name, %s; it is %s", outputHint, document.Describe(n))
		return nil
	}
	entries := r.mapping("outputs", n)
	before := r.Count
	if len(entries) > maxOutputs {
		r.fail(n, "there are more than %d outputs; for so many values, use save_solution", maxOutputs)
		entries = nil
	}
	var names, constants []string
	for _, e := range entries {
		names = append(names, spelling.FoldCase(e.key.Value))
		if o, ok := r.output(e); ok {
			outputs = append(outputs, o)
			for _, c := range o.quantity.Constants() {
				if _, isParam := reservedParam(c.Name); !isParam {
					constants = append(constants, c.Name)
				}
			}
		}
	}
	s := r.scope
	s.addConstants(constants...)
	if r.Count > before {
		s.anyConstant = true
	}
	for _, e := range entries {
		r.checkOutputName(e.key, names)
	}
	return outputs
}

func (r *reader) output(output entry) (o writtenOutput, ok bool) {
	o.name = spelling.FoldCase(output.key.Value)
	what := "output " + diagnostic.Truncate(o.name)
	before := r.Count
	if output.value.Kind != yaml.MappingNode {
		if slices.Contains(outputKeys, output.name) {
			r.fail(output.key, "the output has no name; give one, %s", outputHint)
		} else {
			r.fail(output.key, "%s needs at or integral, %s; it is %s", what, outputHint, document.Describe(output.value))
		}
		return o, false
	}
	var at, of, integral *yaml.Node
	for _, e := range r.mapping(what, output.value) {
		switch {
		case e.name == "at":
			at = e.value
		case e.name == "of":
			of = e.value
		case e.name == "integral":
			integral = e.value
		case document.IsEmpty(e.value):
			r.fail(e.key, "%s: %s is no key; put a formula that holds a comma in quotes", what, document.Describe(e.key))
		default:
			r.fail(e.key, "%s: unknown key %s; %s", what, document.Describe(e.key), suggest.Among(e.name, outputKeys))
		}
	}
	switch {
	case r.Count > before:
	case at != nil && integral != nil:
		r.fail(output.key, "%s has both at and integral; give one, or make two outputs", what)
	case at == nil && integral == nil:
		r.fail(output.key, "%s needs at or integral, %s", what, outputHint)
	case integral != nil && of != nil:
		r.fail(of, "%s: of goes with at; give the formula to integrate as integral", what)
	case integral != nil:
		o.quantity = r.quantity(what+": integral", integral)
		o.formulaLocation = r.location(integral.Line)
	default:
		if of == nil {
			of = &yaml.Node{Kind: yaml.ScalarNode, Line: at.Line, Value: "u"}
		}
		o.quantity = r.quantity(what+": of", of)
		o.formulaLocation = r.location(of.Line)
		o.at = r.position(what+": at", at)
		o.atLocation = r.location(at.Line)
	}
	return o, r.Count == before && o.quantity != nil
}

// position reads a point. Its number of coordinates is checked later, against each problem.
func (r *reader) position(what string, n *yaml.Node) (at []float64) {
	if n.Kind != yaml.SequenceNode || len(n.Content) == 0 {
		r.fail(n, "%s must be a point, as a list of its coordinates such as [0.5, 0.5]", what)
		return nil
	}
	for _, item := range n.Content {
		at = append(at, r.coordinate(what, document.ResolveAlias(item), "output for each point"))
	}
	return at
}

var smallHPattern = regexp.MustCompile(`(^|[^\pL\d_])h($|[^\pL\d_])`)

// quantity compiles an output's formula. It returns nil if that fails.
func (r *reader) quantity(what string, n *yaml.Node) *solver.Quantity {
	if !r.scalar(what, n) {
		return nil
	}
	s := r.scope
	q, err := solver.CompileQuantity(n.Value, s.constants...)
	if err != nil {
		r.fail(n, "%s: %v", what, err)
		return nil
	}
	for _, c := range q.Constants() {
		id, isParam := paramByName[c.Name]
		switch {
		case c.Name == "h" && !s.smallH && smallHPattern.MatchString(n.Value):
			r.fail(n, "%s: H and h are one name, as letter case does not matter; give the constant H another name", what)
		case slices.Contains(s.constants, c.Name), isParam && slices.Contains(shapeParams, id):
		case isParam || slices.Contains(reservedNames, c.Name) || slices.Contains(topLevelKeys, c.Name):
			r.fail(n, "%s: %s", what, explainSetting(c.Name))
		}
	}
	return q
}

// viewColumns are the columns of the views results and convergence, beside the parameters and figures.
var viewColumns = strings.Fields(`sweep job repeat state status message attempts rerun_of h constants definition exclusive
	setup_seconds solve_seconds seconds threads_requested worker host cpu version started_at finished_at
	reason reasons revision in_file`)

// reservedFigures counts those whose names outputs never had. A later one gives way to an output of its name.
const reservedFigures = 13

func isColumn(name string) bool {
	_, isParam := paramByName[name]
	return isParam || slices.Contains(viewColumns, name) ||
		slices.ContainsFunc(solver.Figures()[:reservedFigures], func(f solver.Figure) bool { return name == f.Name || name == f.Order })
}

// checkOutputName makes sure that an output's name, and the three that tables derive from it, each stand for one column.
func (r *reader) checkOutputName(key *yaml.Node, outputs []string) {
	name := spelling.FoldCase(key.Value)
	switch {
	case !constantPattern.MatchString(name) || utf8.RuneCountInString(name) > maxOutputNameLength:
		r.fail(key, `an output's name has up to %d letters, digits and "_", and does not start with a digit; not %s`,
			maxOutputNameLength, diagnostic.Quote(name))
	case isColumn(name):
		r.fail(key, "%s is a column of the results already; give the output another name, such as my_%[1]s", name)
	case slices.Contains(r.scope.constants, name):
		r.fail(key, "%s is a constant already; give the output another name, such as my_%[1]s", name)
	}
	for _, suffix := range []string{"_order", "_limit", "_error"} {
		stem, found := strings.CutSuffix(name, suffix)
		extrapolated := stem == "u_mean" || stem == "wasserstein" || slices.Contains(outputs, stem)
		if found && extrapolated {
			r.fail(key, "%s is the column that tables add for the %s of %s; give the output another name", name, suffix[1:], stem)
		} else if slices.Contains(r.scope.constants, name+suffix) {
			r.fail(key, "tables add the column %s for this output, and that is a constant already; give the output another name", name+suffix)
		}
	}
}
