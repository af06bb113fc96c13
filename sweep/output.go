package sweep

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

// Output is a number that a sweep takes from each solution. It is no part of a job's identity.
type Output struct {
	Name string

	// Definition says what is taken, as canonical JSON on one line. Values are stored under it,
	// so outputs that differ only in their names share them.
	Definition string
}

// OutputValue is the value of an output in one job. It is NaN if the job gives none.
type OutputValue struct {
	Definition string
	Value      float64
}

// outputDefinition is the content of [Output.Definition]. Databases hold its JSON form, so a new
// field must be left out of that when it is zero.
type outputDefinition struct {
	Formula string    `json:"formula"`
	At      []float64 `json:"at,omitempty"` // nil for the integral

	// Constants has each name in the formula that needs a value. A job whose problem has the name
	// uses its own value. The others use the value here, which is nil if the file has no such job.
	Constants map[string]*float64 `json:"constants,omitempty"`
}

func (d outputDefinition) String() string {
	text, _ := json.Marshal(d) // its numbers are finite
	return string(text)
}

type compiledOutput struct {
	outputDefinition
	quantity *solver.Quantity
}

var compiledOutputs cache[*compiledOutput]

func compileOutput(definition string) (*compiledOutput, error) {
	return compiledOutputs.get(definition, func() (*compiledOutput, error) {
		var d outputDefinition
		if err := json.Unmarshal([]byte(definition), &d); err != nil {
			return nil, err
		}
		quantity, err := solver.CompileQuantity(d.Formula, slices.Sorted(maps.Keys(d.Constants))...)
		return &compiledOutput{d, quantity}, err
	})
}

// Output returns what the solver needs to take an output, given its [Output.Definition]. It returns
// nil if the problem lacks the output's point, its dimension or one of its constants, which can
// happen in a sweep over dimensions, or after a rerun with another problem.
func (c Config) Output(definition string) (*solver.Output, error) {
	o, err := compileOutput(definition)
	if err != nil {
		return nil, fmt.Errorf("output %s: %w", diagnostic.Quote(definition), err)
	}
	lacksPoint := o.At != nil && !c.point.box().contains(o.At)
	if lacksPoint || o.quantity.Dim() > c.point.dim() {
		return nil, nil
	}
	output := &solver.Output{Quantity: o.quantity, At: o.At}
	for _, constant := range o.quantity.Constants() {
		v := c.point.constant(constant.Name)
		if id, isParam := reservedParam(constant.Name); isParam && c.point.has(id) {
			v = c.point.values[id]
		}
		if math.IsNaN(v) {
			fixed := o.Constants[constant.Name]
			if fixed == nil {
				return nil, nil
			}
			v = *fixed
		}
		output.Constants = append(output.Constants, v)
	}
	return output, nil
}
