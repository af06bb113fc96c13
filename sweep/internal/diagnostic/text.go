package diagnostic

import (
	"strconv"
	"strings"
	"unicode"
)

// maxQuoted is the most characters of a user's text that a message shows.
const maxQuoted = 60

// Truncate shortens a user's text for a message.
func Truncate(s string) string {
	runes := 0
	for i := range s {
		runes++
		if runes > maxQuoted {
			return s[:i] + "…"
		}
	}
	return s
}

// Quote shortens a user's text and puts it in quotes.
func Quote(s string) string { return strconv.Quote(Truncate(s)) }

// printable keeps a message on one line, and removes terminal escape codes from a user's text.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// WithCommas writes a count with commas between its thousands.
func WithCommas(n int) string {
	s := strconv.Itoa(n)
	const group = 3
	for i := len(s) - group; i > 0; i -= group {
		s = s[:i] + "," + s[i:]
	}
	return s
}
