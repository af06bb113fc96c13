// Package diagnostic words and collects the mistakes and warnings in a user's input, each with its place.
package diagnostic

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// Location is a line of a file or, with line 0, a whole file or an override.
type Location struct {
	Source string
	Line   int
}

func (p Location) String() string {
	if p.Line == 0 {
		return p.Source
	}
	return p.Source + ":" + strconv.Itoa(p.Line)
}

// Message is one mistake or warning.
type Message struct {
	At   Location
	Text string
}

// Lines writes each message as "file:line: text".
func Lines(messages []Message) []string {
	list := make([]string, len(messages))
	for i, m := range messages {
		list[i] = printable(m.At.String() + ": " + m.Text)
	}
	return list
}

// SortByLine keeps the order of the messages within a line.
func SortByLine(messages []Message) {
	slices.SortStableFunc(messages, func(a, b Message) int { return cmp.Compare(a.At.Line, b.At.Line) })
}

// maxMistakes stops the reading of a file that is not a sweep, or that repeats one mistake many times.
const maxMistakes = 200

// List collects mistakes and warnings.
type List struct {
	Mistakes []Message
	Count    int // of the mistakes, including repeats, which aliases cause
	Warnings []Message
}

// Add records a mistake, unless the list is full.
func (l *List) Add(at Location, format string, args ...any) {
	if l.Full() {
		return
	}
	l.Count++
	if m := (Message{at, fmt.Sprintf(format, args...)}); !slices.Contains(l.Mistakes, m) {
		l.Mistakes = append(l.Mistakes, m)
	}
}

// maxWarnings keeps the list of warnings short enough to read.
const maxWarnings = 50

// Warn records a warning, unless there are too many already.
func (l *List) Warn(at Location, format string, args ...any) {
	if len(l.Warnings) == maxWarnings {
		return
	}
	if m := (Message{at, fmt.Sprintf(format, args...)}); !slices.Contains(l.Warnings, m) {
		l.Warnings = append(l.Warnings, m)
	}
}

// Full reports whether there are so many mistakes that reading should stop.
func (l *List) Full() bool { return l.Count >= maxMistakes }

// SortedMistakes lists the mistakes of overrides first, then the file's by line.
func (l *List) SortedMistakes() []Message {
	SortByLine(l.Mistakes)
	if !l.Full() {
		return l.Mistakes
	}
	last := l.Mistakes[len(l.Mistakes)-1].At
	return append(l.Mistakes, Message{last, "too many mistakes; the rest is not checked"})
}
