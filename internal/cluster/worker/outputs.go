package worker

import (
	"math"
	"strings"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// orderedOutputs holds the outputs that an order asks for.
type orderedOutputs struct {
	values    []sweep.OutputValue // one for each, since the job is queued again if any is missing
	forSolver []solver.Output     // those that the problem allows
	positions []int               // of each of those in values
}

func outputsOf(o bus.Order, config sweep.Config) (outputs orderedOutputs, err error) {
	for line := range strings.Lines(o.Outputs) {
		definition := strings.TrimSuffix(line, "\n")
		output, err := config.Output(definition)
		if err != nil {
			return outputs, err
		}
		if output != nil {
			outputs.forSolver, outputs.positions = append(outputs.forSolver, *output), append(outputs.positions, len(outputs.values))
		}
		outputs.values = append(outputs.values, sweep.OutputValue{Definition: definition, Value: math.NaN()})
	}
	return outputs, nil
}

// with returns the values, given those that the solver found.
func (o orderedOutputs) with(found []float64) []sweep.OutputValue {
	for i, v := range found {
		o.values[o.positions[i]].Value = v
	}
	return o.values
}
