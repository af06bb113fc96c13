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
type Error struct{ mistakes []diagnostic }

// Error lists the mistakes one a line, as "file:line: message". A mistake in an override
// starts with "--set KEY=VALUE:" instead.
func (e *Error) Error() string { return strings.Join(lines(e.mistakes), "\n") }

func lines(mistakes []diagnostic) []string {
	list := make([]string, len(mistakes))
	for i, m := range mistakes {
		list[i] = printable(m.location.String() + ": " + m.message)
	}
	return list
}

func sortByLine(mistakes []diagnostic) {
	slices.SortStableFunc(mistakes, func(a, b diagnostic) int { return cmp.Compare(a.location.line, b.location.line) })
}

// location is a line of a file or, with line 0, a whole file or an override.
type location struct {
	source string
	line   int
}

func (p location) String() string {
	if p.line == 0 {
		return p.source
	}
	return p.source + ":" + strconv.Itoa(p.line)
}

type diagnostic struct {
	location location
	message  string
}

func errorAt(at location, format string, args ...any) *Error {
	return &Error{[]diagnostic{{at, fmt.Sprintf(format, args...)}}}
}

// maxMistakes stops the reading of a file that is not a sweep, or that repeats one mistake many times.
const maxMistakes = 200

// diagnostics collects mistakes and warnings.
type diagnostics struct {
	mistakes []diagnostic
	count    int // including repeats, which aliases cause
	warnings []diagnostic
	euler    location // of a value that takes e as Euler's number
}

func (r *diagnostics) add(at location, format string, args ...any) {
	if r.full() {
		return
	}
	r.count++
	if m := (diagnostic{at, fmt.Sprintf(format, args...)}); !slices.Contains(r.mistakes, m) {
		r.mistakes = append(r.mistakes, m)
	}
}

// maxWarnings keeps the list of warnings short enough to read.
const maxWarnings = 50

func (r *diagnostics) warn(at location, format string, args ...any) {
	if len(r.warnings) == maxWarnings {
		return
	}
	if m := (diagnostic{at, fmt.Sprintf(format, args...)}); !slices.Contains(r.warnings, m) {
		r.warnings = append(r.warnings, m)
	}
}

func (r *diagnostics) full() bool { return r.count >= maxMistakes }

// err returns the mistakes, if any: those of overrides first, then the file's by line.
func (r *diagnostics) err() error {
	if r.count == 0 {
		return nil
	}
	sortByLine(r.mistakes)
	if r.full() {
		last := r.mistakes[len(r.mistakes)-1].location
		return &Error{append(r.mistakes, diagnostic{last, "too many mistakes; the rest is not checked"})}
	}
	return &Error{r.mistakes}
}

// truncate shortens a user's text for a message.
func truncate(s string) string {
	runes := 0
	for i := range s {
		if runes++; runes > 60 {
			return s[:i] + "…"
		}
	}
	return s
}

func quote(s string) string { return strconv.Quote(truncate(s)) }

// printable keeps a message on one line, and removes terminal escape codes from a user's text.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// withCommas writes a count with commas between its thousands.
func withCommas(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}
