package kernel

// Prefetch asks for the cache lines of values that will soon be read, without waiting for them.
func Prefetch(values []float64) {
	if active != plain && len(values) > 0 {
		prefetchAVX2(&values[0], len(values))
	}
}
