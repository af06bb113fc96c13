package sandbox

import (
	"errors"
	"strings"
)

// SoleStatement strips what follows the statement in text. The driver would run only the last
// one, so "select 1; -- note" would return nothing.
func SoleStatement(text string) (string, error) {
	start, end, closed := -1, 0, false
	for i := 0; i < len(text); {
		next := i + 1
		switch c := text[i]; {
		case strings.HasPrefix(text[i:], "--"):
			next = indexAfter(text, i+2, "\n")
		case strings.HasPrefix(text[i:], "/*"):
			next = indexAfter(text, i+2, "*/")
		case c == ';':
			closed = start >= 0
		case c == 0:
			return "", errors.New("the SQL holds a NUL character")
		case c <= ' ':
		case closed:
			return "", errors.New("give one SQL statement at a time")
		default:
			if closer, quoted := quotes[c]; quoted {
				next = indexAfter(text, i+1, closer)
			}
			if start < 0 {
				start = i
			}
			end = next
		}
		i = next
	}
	if start < 0 {
		return "", errors.New("the SQL is empty; try: select * from results")
	}
	return text[start:end], nil
}

var quotes = map[byte]string{'\'': "'", '"': `"`, '`': "`", '[': "]"}

// indexAfter returns the index that follows the next closer, or the end of text.
func indexAfter(text string, from int, closer string) int {
	if i := strings.Index(text[from:], closer); i >= 0 {
		return from + i + len(closer)
	}
	return len(text)
}
