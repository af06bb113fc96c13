// Package spelling finds the name that a user probably meant.
package spelling

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// longest bounds the cost of a comparison. A longer text cannot resemble any valid name.
const longest = 200

const (
	slips          = 2 // so many edits are allowed in a name of any length
	lettersPerSlip = 3 // a long name is allowed one edit for so many letters
	shortestPrefix = 3 // from this length, a name resembles those that it starts
)

// Nearest returns the valid name that a misspelt one most resembles, or "".
func Nearest(name string, valid []string) string {
	if len(name) > longest {
		return ""
	}
	best := ""
	least := max(slips, len(name)/lettersPerSlip) + 1
	for _, v := range valid {
		d := levenshtein.ComputeDistance(name, v)
		switch {
		case d >= max(len(name), len(v)):
			continue
		case d == 2 && len(name) == len(v) && strings.Trim(name, v) == "":
			d = 1 // two letters changed places
		case len(name) >= shortestPrefix && strings.HasPrefix(v, name), len(v) >= shortestPrefix && strings.HasPrefix(name, v):
			d = min(d, slips)
		}
		if d < least {
			best, least = v, d
		}
	}
	return best
}

// FoldCase gives the form in which keys and names are compared.
func FoldCase(s string) string { return strings.ToLower(strings.TrimSpace(s)) }
