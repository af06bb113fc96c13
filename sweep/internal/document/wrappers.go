package document

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

const (
	leadingComments = `\A(?:[ \t]*(?:#.*)?\n)*`
	jsonString      = `"(?:[^"\\\n]|\\.)*"`
)

var (
	openingFence = regexp.MustCompile(leadingComments + "([ \t]*(?:```|~~~).*)")
	anyFence     = regexp.MustCompile("(?m)^[ \t]*(?:```|~~~)[`~\\w]*[ \t]*$")
	directive    = regexp.MustCompile(leadingComments + `(%YAML[ \t]+1\.\d)`)

	jsonStart     = regexp.MustCompile(`\A\s*[{/]`)
	jsonComment   = regexp.MustCompile(jsonString + `|//.*|/\*(?s:.*?)\*/`)
	trailingComma = regexp.MustCompile(jsonString + `|,\s*[\]}]`)
)

// stripWrappers blanks a Markdown fence, a %YAML line and JSON's comments. Every line keeps its number.
func stripWrappers(text []byte) []byte {
	if at := openingFence.FindSubmatchIndex(text); at != nil {
		blank(text[at[2]:at[3]])
		blank(anyFence.Find(text))
	}
	if at := directive.FindSubmatchIndex(text); at != nil {
		blank(text[at[2]:at[3]])
	}
	if !jsonStart.Match(text) || !mayHaveComment(text) {
		return text
	}
	bare := slices.Clone(text)
	for _, found := range jsonComment.FindAll(bare, -1) {
		if found[0] == '/' {
			blank(found)
		}
	}
	for _, found := range trailingComma.FindAll(bare, -1) {
		if found[0] == ',' {
			blank(found[:1])
		}
	}
	if json.Valid(bare) { // in YAML, the slashes would be part of a value
		return bare
	}
	return text
}

func mayHaveComment(text []byte) bool {
	return bytes.Contains(text, []byte("//")) || bytes.Contains(text, []byte("/*"))
}

func blank(text []byte) {
	for i, c := range text {
		if c != '\n' {
			text[i] = ' '
		}
	}
}

// rejoinCalls joins the values that YAML has cut at a comma inside round brackets, as in
// {exact: max(x, y)} and [pow(2, 5)].
func rejoinCalls(n *yaml.Node) {
	isMapping := n.Kind == yaml.MappingNode
	kept := n.Content[:0]
	for i := 0; i < len(n.Content); i++ {
		item := n.Content[i]
		kept = append(kept, item)
		isKey := isMapping && i%2 == 0
		if item.Kind != yaml.ScalarNode {
			rejoinCalls(item)
		} else if n.Style == yaml.FlowStyle && item.Style == 0 && !isKey {
			i += joinUntilClosed(item, n.Content[i+1:], isMapping)
		}
	}
	n.Content = kept
}

// joinUntilClosed extends item until its brackets close, and returns the number of nodes that it used.
func joinUntilClosed(item *yaml.Node, rest []*yaml.Node, isMapping bool) int {
	const maxPieces, maxLength = 200, 4096 // bound the time spent on a bracket that never closes
	text := item.Value
	for i := 0; i < min(len(rest), maxPieces) && isOpen(text); i++ {
		piece := rest[i]
		if piece.Kind != yaml.ScalarNode || piece.Style != 0 || len(text) > maxLength {
			break
		}
		if isMapping {
			i++
			if !IsEmpty(rest[i]) {
				break
			}
		}
		text += ", " + piece.Value
		if !isOpen(text) {
			item.Value = text
			return i + 1
		}
	}
	return 0
}

func isOpen(text string) bool { return strings.Count(text, "(") > strings.Count(text, ")") }
