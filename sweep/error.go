package sweep

import (
	"fmt"
	"strings"

	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

// Error reports the mistakes in a user's input.
type Error struct{ mistakes []diagnostic.Message }

// Error lists the mistakes one a line, as "file:line: message". A mistake in an override
// starts with "--set KEY=VALUE:" instead.
func (e *Error) Error() string { return strings.Join(diagnostic.Lines(e.mistakes), "\n") }

func errorAt(at diagnostic.Location, format string, args ...any) *Error {
	return &Error{[]diagnostic.Message{{At: at, Text: fmt.Sprintf(format, args...)}}}
}

// diagnostics is what the readers of a file and of its overrides have found so far.
type diagnostics struct {
	diagnostic.List
	euler diagnostic.Location // of a value that takes e as Euler's number
}

// err returns the mistakes, if any, as an [*Error].
func (r *diagnostics) err() error {
	if r.Count == 0 {
		return nil
	}
	return &Error{r.SortedMistakes()}
}
