// Package document parses YAML or JSON into a tree, forgiving what is harmless and explaining what is not.
package document

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

// maxValues bounds the commas in a document, and the nodes that aliases may add to it. The YAML
// parser builds its whole tree, at some 160 bytes a node, before anything can be checked.
const maxValues = 5_000_000

// Options adjusts [Parse].
type Options struct {
	AnySize bool                                       // lifts the limit on the number of values that are written out
	Fail    func(line int, format string, args ...any) // reports a mistake
}

// reader parses one document, and remembers whether it has a mistake.
type reader struct {
	Options
	failed bool
}

func (r *reader) fail(n *yaml.Node, format string, args ...any) {
	r.failed = true
	r.Fail(n.Line, format, args...)
}

// Parse reads YAML or JSON. It returns nil after reporting a mistake.
func Parse(source string, opts Options) *yaml.Node {
	r := &reader{Options: opts}
	source = strings.ReplaceAll(source, "\u00a0", " ") // as in text pasted from a web page
	text := []byte(strings.ReplaceAll(strings.ReplaceAll(source, "\r\n", "\n"), "\r", "\n"))
	text = stripWrappers(text)
	if !r.AnySize && bytes.Count(text, []byte(",")) > maxValues {
		r.Fail(1, "the file has more commas than the limit of %s; use ranges, or raise --max-jobs", diagnostic.WithCommas(maxValues))
		return nil
	}
	suspects, isText := r.findPitfalls(text)
	if !isText {
		return nil
	}
	if json.Valid(text) {
		// Not all JSON is YAML to the parser: it refuses surrogate pairs, for one.
		j := jsonReader{Decoder: json.NewDecoder(bytes.NewReader(text)), text: text, line: 1}
		j.UseNumber()
		return j.node()
	}
	root, extra, err := parseYAML(text)
	switch {
	case err != nil:
		line, message := suspects.explain(text, err)
		r.Fail(line, "%s", message)
		return nil
	case extra != nil:
		r.fail(extra, `a second document starts here; a file holds one sweep, so remove the "---"`)
		return nil
	}
	suspects.check(r, root)
	if r.failed {
		return nil
	}
	rejoinCalls(root)
	aliases := aliasCounter{sizes: map[*yaml.Node]int{}}
	aliases.size(root)
	if aliases.badAlias != nil {
		r.fail(aliases.badAlias, "the alias *%s contains itself, or expands the file beyond %s values",
			diagnostic.Truncate(aliases.badAlias.Value), diagnostic.WithCommas(maxValues))
		return nil
	}
	return root
}

// parseYAML returns the first document, and the second if it has any content.
func parseYAML(text []byte) (root, extra *yaml.Node, err error) {
	root = &yaml.Node{Kind: yaml.ScalarNode, Line: 1}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	for {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF):
			return root, nil, nil
		case err != nil:
			return nil, nil, err
		case len(doc.Content) == 0 || IsEmpty(doc.Content[0]):
		case IsEmpty(root):
			root = doc.Content[0]
		default:
			return root, &doc, nil
		}
	}
}
