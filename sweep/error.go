package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// Error reports the mistakes in a user's input.
type Error struct{ mistakes []mistake }

// Error lists the mistakes one a line, as "file:line: message". A mistake in an override
// starts with "--set KEY=VALUE:" instead.
func (e *Error) Error() string {
	lines := make([]string, len(e.mistakes))
	for i, m := range e.mistakes {
		lines[i] = printable(m.place.String() + ": " + m.message)
	}
	return strings.Join(lines, "\n")
}

// place is a line of a file or, with line 0, a whole file or an override.
type place struct {
	source string
	line   int
}

func (p place) String() string {
	if p.line == 0 {
		return p.source
	}
	return p.source + ":" + strconv.Itoa(p.line)
}

type mistake struct {
	place   place
	message string
}

func errorAt(at place, format string, args ...any) *Error {
	return &Error{[]mistake{{at, fmt.Sprintf(format, args...)}}}
}

// maxMistakes ends the reading of a file that is no sweep at all, or repeats one mistake for ever.
const maxMistakes = 200

// report collects mistakes.
type report struct {
	mistakes []mistake
	count    int // including repeats, which aliases cause
}

func (r *report) add(at place, format string, args ...any) {
	if r.full() {
		return
	}
	r.count++
	if m := (mistake{at, fmt.Sprintf(format, args...)}); !slices.Contains(r.mistakes, m) {
		r.mistakes = append(r.mistakes, m)
	}
}

func (r *report) full() bool { return r.count >= maxMistakes }

// err returns the mistakes, if any: those of overrides first, then the file's by line.
func (r *report) err() error {
	if r.count == 0 {
		return nil
	}
	slices.SortStableFunc(r.mistakes, func(a, b mistake) int { return cmp.Compare(a.place.line, b.place.line) })
	if r.full() {
		last := r.mistakes[len(r.mistakes)-1].place
		return &Error{append(r.mistakes, mistake{last, "too many mistakes; the rest is not checked"})}
	}
	return &Error{r.mistakes}
}

// nearest returns the valid name that a misspelt one most resembles, or "".
func nearest(name string, valid []string) string {
	name = clip(name)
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

func suggest(name string, valid []string) string {
	if best := nearest(name, valid); best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "choose from " + strings.Join(valid, ", ")
}

// clip shortens a user's text for a message.
func clip(s string) string {
	runes := 0
	for i := range s {
		if runes++; runes > 60 {
			return s[:i] + "…"
		}
	}
	return s
}

func quote(s string) string { return strconv.Quote(clip(s)) }

// printable keeps a message on one line, and a user's text from steering the terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// grouped writes a count with commas between its thousands.
func grouped(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}
