// Package duration reads a length of time as people and Slurm write it.
package duration

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

var (
	// Slurm's forms: H:M:S, D-H, D-H:M and D-H:M:S.
	clockPattern    = regexp.MustCompile(`^(\d+):([0-5]?\d):([0-5]?\d(?:\.\d+)?)$`)
	dayClockPattern = regexp.MustCompile(`^(\d+)-(\d+)(?::([0-5]?\d)(?::([0-5]?\d))?)?$`)
	twoFieldPattern = regexp.MustCompile(`^(\d+):(\d+)$`)
	termPattern     = regexp.MustCompile(`^([\d.]+)(\pL+),?`)
)

// durationUnits gives each word as a multiple of a unit that [time.ParseDuration] knows.
var durationUnits = func() map[string]durationUnit {
	all := map[string]durationUnit{}
	for words, unit := range map[string]durationUnit{
		"w week weeks":             {"h", 7 * 24},
		"d day days":               {"h", 24},
		"hr hrs hour hours":        {"h", 1},
		"min mins minute minutes":  {"m", 1},
		"sec secs second seconds":  {"s", 1},
		"millisecond milliseconds": {"ms", 1},
	} {
		for word := range strings.FieldsSeq(words) {
			all[word] = unit
		}
	}
	return all
}()

type durationUnit struct {
	symbol string
	times  time.Duration
}

// Parse reads a duration that is not negative.
func Parse(text string) (time.Duration, error) {
	rest := strings.ReplaceAll(spelling.FoldCase(text), " ", "")
	if d, err := time.ParseDuration(rest); err == nil && d >= 0 {
		return d, nil
	}
	if m := twoFieldPattern.FindStringSubmatch(rest); m != nil {
		return 0, fmt.Errorf("%s has two readings; write %sm%ss or %[2]sh%[3]sm", diagnostic.Quote(text), m[1], m[2])
	}
	if m := clockPattern.FindStringSubmatch(rest); m != nil {
		rest = m[1] + "h" + m[2] + "m" + m[3] + "s"
	} else if m := dayClockPattern.FindStringSubmatch(rest); m != nil {
		rest = m[1] + "d" + m[2] + "h" + cmp.Or(m[3], "0") + "m" + cmp.Or(m[4], "0") + "s"
	}
	var total time.Duration
	for term := termPattern.FindStringSubmatch(rest); term != nil; term = termPattern.FindStringSubmatch(rest) {
		unit := cmp.Or(durationUnits[term[2]], durationUnit{term[2], 1})
		d, err := time.ParseDuration(term[1] + unit.symbol)
		if err != nil || d > (math.MaxInt64-total)/unit.times {
			break
		}
		total += d * unit.times
		rest = rest[len(term[0]):]
		if rest == "" {
			return total, nil
		}
	}
	return 0, fmt.Errorf("write a duration with a unit, such as 90s, 1h30m, 2d or 00:30:00; not %s", diagnostic.Quote(text))
}
