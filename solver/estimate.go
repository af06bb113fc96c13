package solver

// Cost is a forecast of what a solve needs.
type Cost struct {
	Memory   int64   // peak bytes
	Seconds  float64 // on one core; rough, for ordering and batching jobs
	Parallel bool    // the solve is big enough to deserve every core of a machine
}

// Estimate forecasts the cost of [Solve] from the sizes alone. It allocates nothing.
func Estimate(_ Problem, s Settings) Cost {
	n := int64(s.N)
	return Cost{Memory: 32<<10 + 26*(n+16)*(n+16), Seconds: 2e-5 + 1e-7*float64(n*n), Parallel: n >= 400}
}
