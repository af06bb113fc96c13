package document

import (
	"fmt"
	"strings"
	"testing"
)

func TestMistakesAreReportedAtTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"a:\n\tb: 1":       "2: " + tabMessage,
		"a: 1\nb: !x":      "2: " + tagMessage,
		"a: 1\n---\nb: 2":  "2: a second document",
		"a: 1\nb: &c [*c]": "2: the alias *c contains itself",
		"a: 1\nb: \x00":    "2: the line holds a control character",
	} {
		var got string
		root := Parse(text, Options{Fail: func(line int, format string, args ...any) {
			got += fmt.Sprintf("%d: %s", line, fmt.Sprintf(format, args...))
		}})
		if root != nil || !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
