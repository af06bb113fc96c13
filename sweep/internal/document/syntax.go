package document

import (
	"bytes"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

const indentationHint = "; check the indentation"

var syntaxError = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

// explainSyntax finds the line of a parser's error and adds its usual cause.
func explainSyntax(text []byte, err error) (line int, message string) {
	match := syntaxError.FindStringSubmatch(err.Error())
	line, _ = strconv.Atoi(match[1]) // 0 where the parser gives none
	problem, hint := match[2], ""
	lines := bytes.Count(bytes.TrimSpace(text), []byte("\n")) + 1
	has := func(s string) bool { return strings.Contains(problem, s) }
	switch {
	case anyFence.Match(text):
		hint = "; keep only what is inside the Markdown fence"
	case has("expected key"), has("'-' indicator"), has("<document start>"):
		line = failingLine(text, problem, line+1)
		hint = indentationHint + ", and quote the whole of a value that starts with a quote"
	case has("unknown anchor"):
		line, hint = failingLine(text, problem, line), "; define it earlier with &"
	case has("expected ','"), has("node content"):
		line, hint = line+1, "; is a bracket or a comma missing?"
	case has("mapping values"), has("expected ':'"):
		hint = indentationHint + `, put a space after each key's colon, and quote text that holds ": "`
	case has("comment or line break"):
		hint = "; quote text that starts with | or >"
	case has("max depth"):
		hint = "; the text is nested too deeply"
	case has("end of stream"):
		hint = "; is a closing quote missing?"
	case has("cannot start any token"):
		hint = "; replace tabs with spaces, and quote text that starts with punctuation"
	}
	leading := bytes.Count(text[:len(text)-len(bytes.TrimLeft(text, " \n"))], []byte("\n"))
	return min(max(line, 1), leading+lines), "not valid YAML: " + diagnostic.Truncate(problem) + hint
}

// failingLine finds the first line by which the problem has arisen, for errors where the
// parser names the enclosing block. In a long file, it returns the parser's line.
func failingLine(text []byte, problem string, parserLine int) int {
	const longFile = 64 << 10
	if len(text) > longFile {
		return parserLine
	}
	lines := bytes.SplitAfter(text, []byte("\n"))
	return sort.Search(len(lines), func(n int) bool {
		_, _, err := parseYAML(bytes.Join(lines[:n], nil))
		return err != nil && strings.HasSuffix(err.Error(), problem)
	})
}
