// Package suggest says what a user may have meant by a key or a name that is not known.
package suggest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

// synonyms are other tools' words for keys. They are tried before similar spellings, which would suggest step for stop.
var synonyms = map[string][]string{
	"from":           {"start", "begin", "first", "min", "low", "lo", "lower"},
	"to":             {"stop", "end", "last", "max", "high", "hi", "upper", "until"},
	"step":           {"by", "stride", "increment", "delta"},
	"count":          {"num", "n", "number", "points", "length", "samples", "steps"},
	"factor":         {"ratio", "times", "multiplier", "base"},
	"params":         {"parameters", "constants", "grid", "sweep"},
	"max_iterations": {"maxiter", "maxit", "max_it", "iterations", "itmax"},
	"h":              {"dx", "dy", "hx", "hy"},
	"exact":          {"u", "u_exact", "solution"},
	"f":              {"rhs"},
	"boundary":       {"g", "bc", "dirichlet"},
}

// Nearest returns the valid name that a wrong one most likely stands for, or "".
func Nearest(name string, valid []string) string {
	if i := slices.IndexFunc(valid, func(v string) bool { return slices.Contains(synonyms[v], name) }); i >= 0 {
		return valid[i]
	}
	return spelling.Nearest(diagnostic.Truncate(name), valid)
}

// Among advises the nearest valid name, or else lists them all.
func Among(name string, valid []string) string {
	if best := Nearest(name, valid); best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "choose from " + strings.Join(valid, ", ")
}
