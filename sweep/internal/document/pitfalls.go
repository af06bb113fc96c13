package document

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
)

const (
	tabMessage = "the line is indented with a tab; YAML needs spaces"
	tagMessage = `YAML reads a leading "!" as a tag; put the text in quotes`
)

var (
	tagPattern      = regexp.MustCompile(`^(&\S+\s+)?!([^!]|$)`)
	tagValuePattern = regexp.MustCompile(`([-:,]\s|\[)\s*![^!=]`)
)

type position struct{ line, column int }

// pitfalls records the characters that the YAML parser would report obscurely or drop without a
// word. Whether they are mistakes depends on where they stand, which only the parsed tree shows.
type pitfalls struct {
	tabbed   map[int]bool      // the lines whose content is indented with a tab
	firstTab int               // the first of those lines, or 0
	tags     map[position]bool // each "!" that would start a tag
}

// findPitfalls also replaces the tabs of each indentation with spaces, since the parser refuses
// them even where they are harmless. It returns false if the text is not a text file.
func (r *reader) findPitfalls(text []byte) (pitfalls, bool) {
	p := pitfalls{tabbed: map[int]bool{}, tags: map[position]bool{}}
	number := 0
	for line := range bytes.Lines(text) {
		number++
		line = bytes.TrimSuffix(line, []byte("\n"))
		if bytes.ContainsFunc(line, func(r rune) bool { return r != '\t' && unicode.IsControl(r) }) {
			r.Fail(number, "the line holds a control character; is this a text file?")
			return p, false
		}
		content := bytes.TrimLeft(line, " \t")
		indent := line[:len(line)-len(content)]
		if bytes.IndexByte(indent, '\t') >= 0 {
			blank(indent)
			if len(content) > 0 && content[0] != '#' && content[0] != '{' {
				p.tabbed[number] = true
				if p.firstTab == 0 {
					p.firstTab = number
				}
			}
		}
		if bytes.IndexByte(content, '!') < 0 {
			continue
		}
		column := len(indent)
		for i, c := range string(content) {
			const lookAhead = 200 // bounds the time spent on a long line
			column++
			mayStartTag := c == '&' || c == '!' && i > 0
			if mayStartTag && tagPattern.Match(content[i:min(i+lookAhead, len(content))]) {
				p.tags[position{number, column}] = true
			}
		}
	}
	return p, true
}

// check reports the tags in a tree, and the tabs that indent a line outside brackets.
func (p pitfalls) check(r *reader, n *yaml.Node) {
	if p.tags[position{n.Line, n.Column}] {
		r.fail(n, tagMessage)
	}
	for _, child := range n.Content {
		if n.Style&yaml.FlowStyle == 0 && p.tabbed[child.Line] {
			r.fail(child, tabMessage)
		}
		p.check(r, child)
	}
}

// explain is [explainSyntax], except that it names a tab or a tag where that is the likely cause.
func (p pitfalls) explain(text []byte, err error) (line int, message string) {
	line, message = explainSyntax(text, err)
	if 0 < p.firstTab && p.firstTab <= line && strings.Contains(message, indentationHint) {
		return p.firstTab, tabMessage
	}
	lines := bytes.SplitN(text, []byte("\n"), line+1)
	if line <= len(lines) && tagValuePattern.Match(lines[line-1]) {
		return line, tagMessage
	}
	return line, message
}
