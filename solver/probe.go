package solver

import (
	"context"
	"fmt"
	"sync"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

const probeN, probeIterations = 31, 200

// problemKey names a problem that is given by values, and not by the caller's functions.
type problemKey struct {
	bell      bell
	family    *Family
	constants string
	mirrored  bool
}

func keyOf(p Problem) (key problemKey, ok bool) {
	switch p := p.(type) {
	case mirrored:
		key, ok = keyOf(p.Problem)
		key.mirrored = true
		return key, ok
	case bell:
		return problemKey{bell: p}, true
	case formulaProblem:
		return problemKey{family: p.Family, constants: fmt.Sprint(p.constants)}, true
	case expProblem:
		return problemKey{constants: "exp"}, true
	case convexFuncs:
		return problemKey{constants: p.name}, true
	}
	return key, false
}

// probed remembers the latest answers of isStiff, as a sweep asks once for each of its jobs.
var probed = struct {
	sync.Mutex
	stiff map[problemKey]bool
}{stiff: map[problemKey]bool{}}

// isStiff reports whether [Local] is slow even on a small mesh. Finding out takes under a millisecond.
func isStiff(p Problem) bool {
	key, ok := keyOf(p)
	if !ok {
		return probe(p)
	}
	probed.Lock()
	defer probed.Unlock()
	stiff, known := probed.stiff[key]
	if !known {
		if len(probed.stiff) >= 1<<14 {
			clear(probed.stiff)
		}
		stiff = probe(p)
		probed.stiff[key] = stiff
	}
	return stiff
}

func probe(p Problem) bool {
	if p.validate() != nil {
		return false
	}
	var arena grid.Arena
	defer arena.Release()
	s := Settings{N: probeN, MaxIterations: probeIterations}.with(Local, DST)
	sys, err := prepare(p, s, team.New(context.Background(), 1), &arena)
	if err != nil {
		return false
	}
	size := scaleOf(p)
	s.Tol = max(s.Tol*min(sys.size(), size.norm(5*size.depth)), 8*epsilon*sys.size())
	r, _ := iterate(sys, newLocal(sys, s), s) // its only error is the context's
	return r.Status == MaxIterations
}
