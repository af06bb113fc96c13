package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Error reports the mistakes in a user's input.
type Error struct{ mistakes []mistake }

// Error lists the mistakes one a line, as "file:line: message". A mistake in an override
// starts with "--set KEY=VALUE:" instead.
func (e *Error) Error() string { return strings.Join(lines(e.mistakes), "\n") }

func lines(mistakes []mistake) []string {
	list := make([]string, len(mistakes))
	for i, m := range mistakes {
		list[i] = printable(m.place.String() + ": " + m.message)
	}
	return list
}

func sortByLine(mistakes []mistake) {
	slices.SortStableFunc(mistakes, func(a, b mistake) int { return cmp.Compare(a.place.line, b.place.line) })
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

// report collects mistakes and warnings.
type report struct {
	mistakes []mistake
	count    int // including repeats, which aliases cause
	warnings []mistake
	euler    place // of a value that takes e as Euler's number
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

// maxWarnings is more than anyone reads.
const maxWarnings = 50

func (r *report) warn(at place, format string, args ...any) {
	if len(r.warnings) == maxWarnings {
		return
	}
	if m := (mistake{at, fmt.Sprintf(format, args...)}); !slices.Contains(r.warnings, m) {
		r.warnings = append(r.warnings, m)
	}
}

func (r *report) full() bool { return r.count >= maxMistakes }

// err returns the mistakes, if any: those of overrides first, then the file's by line.
func (r *report) err() error {
	if r.count == 0 {
		return nil
	}
	sortByLine(r.mistakes)
	if r.full() {
		last := r.mistakes[len(r.mistakes)-1].place
		return &Error{append(r.mistakes, mistake{last, "too many mistakes; the rest is not checked"})}
	}
	return &Error{r.mistakes}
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
