package sweep

import "github.com/masweep/masweep/solver"

// Scaling forecasts what the job gains from threads, whatever its parameter threads says. It needs no data file.
func (c Config) Scaling() solver.Scaling {
	problem, err := c.forecastProblem()
	if err != nil {
		return solver.EstimateScaling(nil, solver.Settings{})
	}
	return solver.EstimateScaling(problem, c.Settings())
}
