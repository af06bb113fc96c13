package sweep

import (
	"encoding/binary"
	"math"
	"sync"

	"github.com/masweep/masweep/solver"
)

// tolerances remembers a definition's default tol by the values of its constants, since finding
// it samples the formulas.
type tolerances struct {
	sync.Mutex
	byValues map[string]float64
}

const maxTolerances = 1 << 16

func defaultTol(p point) float64 {
	if p.user == nil {
		return standard.Tol
	}
	const usualConstants, valueBytes = 8, 8
	values := p.user.appendValues(make([]float64, 0, usualConstants), &p)
	key := make([]byte, 0, usualConstants*valueBytes)
	for _, v := range values {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v))
	}
	known := &p.user.tolerances
	known.Lock()
	defer known.Unlock()
	tol, ok := known.byValues[string(key)]
	if !ok {
		if known.byValues == nil || len(known.byValues) == maxTolerances {
			known.byValues = map[string]float64{}
		}
		tol = solver.DefaultTol(p.user.family.Problem(values...))
		known.byValues[string(key)] = tol
	}
	return tol
}
