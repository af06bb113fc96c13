package sweep

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/sweep/internal/document"
	"github.com/masweep/masweep/sweep/internal/number"
	"github.com/masweep/masweep/sweep/internal/scalar"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

var rangeKeys = []string{"from", "to", "step", "factor", "count", "log"}

// valueRange reads a range of a parameter.
func (r *reader) valueRange(d *declaration, n *yaml.Node) (number.Range, bool) {
	isProblemKey := func(key *yaml.Node) bool { return slices.Contains(problemKeys, key.Value) }
	if d.name == "problem" && slices.ContainsFunc(n.Content, isProblemKey) {
		r.fail(n, "problem takes a name; %s", userProblemHint)
		return number.Range{}, false
	}
	if d.Kind == scalar.Choice {
		r.fail(n, "%s cannot be a range; give %s, or a list of them", d.name, d.Text)
		return number.Range{}, false
	}
	var spec number.RangeSpec
	before := r.Count
	for _, e := range r.mapping("a range", n) {
		if e.name != "log" && e.name != "count" && number.IsExpression(e.value.Value) {
			spec.Computed = true
		}
		switch name := d.name + ": " + e.name; e.name {
		case "from":
			spec.From = r.exact(name, &d.Type, e.value)
		case "to":
			spec.To = r.exact(name, &scalar.AnyNumber, e.value)
		case "step":
			spec.Step = r.exact(name, &scalar.AnyNumber, e.value)
		case "factor":
			spec.Factor = r.exact(name, &scalar.Positive, e.value)
		case "count":
			spec.Count = r.integer(name, 1, math.MaxInt32, e.value)
		case "log":
			spec.Log = r.boolean(name, e.value)
		default:
			r.fail(e.key, "%s: unknown key %s in a range; %s", d.name, document.Describe(e.key), suggest.Among(e.name, rangeKeys))
		}
	}
	if r.Count > before || r.Full() {
		return number.Range{}, false
	}
	s, err := spec.Range(d.Kind == scalar.Integer)
	if last := d.Round(s.Last); err == nil && !d.Contains(last) {
		err = fmt.Errorf("reaches %s, but %s must be %s", strconv.FormatFloat(last, 'g', 15, 64), d.name, d.Text)
	}
	if err != nil {
		r.fail(n, "the range of %s %v", d.name, err)
	}
	return s, err == nil
}

// exact reads a decimal number without rounding it. Its checks as a float64 bound its exponent.
func (r *reader) exact(name string, d *scalar.Type, n *yaml.Node) *big.Rat {
	v, ok := r.value(name, d, n)
	if !ok {
		return new(big.Rat)
	}
	return number.Exact(n.Value, v)
}
