// Package shell writes commands that a user can paste.
package shell

import (
	"regexp"
	"slices"
	"strings"
)

var plainWord = regexp.MustCompile(`^[\w@%+:,./-][\w@%+=:,./-]*$`)

// Quote makes text one word of a POSIX shell.
func Quote(text string) string {
	switch {
	case plainWord.MatchString(text):
		return text
	case strings.Contains(text, "'") && !strings.ContainsAny(text, "\"$`\\!"):
		return `"` + text + `"`
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// Join makes a command of its words.
func Join(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = Quote(word)
	}
	return strings.Join(quoted, " ")
}

// Coordinator spells one of the coordinator's commands, on a sweep unless that is "".
func Coordinator(command, sweep string, flags ...string) string {
	if strings.HasPrefix(sweep, "-") {
		flags = slices.Concat(flags, []string{"--", sweep})
	} else if sweep != "" {
		flags = slices.Concat([]string{sweep}, flags)
	}
	return strings.TrimSpace("coordinator " + command + " " + Join(flags...))
}
