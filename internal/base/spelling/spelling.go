// Package spelling finds the name that a user probably meant.
package spelling

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// longest bounds the cost of a comparison. A longer text cannot resemble any valid name.
const longest = 200

// Nearest returns the valid name that a misspelt one most resembles, or "".
func Nearest(name string, valid []string) string {
	if len(name) > longest {
		return ""
	}
	best, least := "", max(2, len(name)/3)+1
	for _, v := range valid {
		d := levenshtein.ComputeDistance(name, v)
		switch {
		case d >= max(len(name), len(v)):
			continue
		case d == 2 && len(name) == len(v) && strings.Trim(name, v) == "":
			d = 1 // two letters changed places
		case len(name) >= 3 && strings.HasPrefix(v, name), len(v) >= 3 && strings.HasPrefix(name, v):
			d = min(d, 2)
		}
		if d < least {
			best, least = v, d
		}
	}
	return best
}
