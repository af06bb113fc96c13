package kernel

import "unsafe"

// Prefetch asks for the cache lines of values that will soon be read, without waiting for them.
func Prefetch[T float32 | float64](values []T) {
	if active != plain && len(values) > 0 {
		prefetchAVX2((*byte)(unsafe.Pointer(&values[0])), len(values)*int(unsafe.Sizeof(values[0])))
	}
}
