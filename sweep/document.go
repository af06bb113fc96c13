package sweep

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// maxValues bounds the commas in a document, and the nodes that aliases may add to it. The YAML
// parser builds its whole tree, at some 160 bytes a node, before anything can be checked.
const maxValues = 5_000_000

// document parses YAML or JSON. It returns nil after reporting a mistake.
func (r *reader) document(source string) *yaml.Node {
	source = strings.ReplaceAll(source, "\u00a0", " ") // as in text pasted from a web page
	text := []byte(strings.ReplaceAll(strings.ReplaceAll(source, "\r\n", "\n"), "\r", "\n"))
	text = stripWrappers(text)
	if r.maxJobs <= DefaultMaxJobs && bytes.Count(text, []byte(",")) > maxValues {
		r.add(r.location(1), "the file has more commas than the limit of %s; use ranges, or raise --max-jobs", withCommas(maxValues))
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
		r.add(r.location(line), "%s", message)
		return nil
	case extra != nil:
		r.fail(extra, `a second document starts here; a file holds one sweep, so remove the "---"`)
		return nil
	}
	before := r.count
	if suspects.check(r, root); r.count > before {
		return nil
	}
	rejoinCalls(root)
	aliases := aliasCounter{sizes: map[*yaml.Node]int{}}
	if aliases.size(root); aliases.badAlias != nil {
		r.fail(aliases.badAlias, "the alias *%s contains itself, or expands the file beyond %s values",
			truncate(aliases.badAlias.Value), withCommas(maxValues))
		return nil
	}
	return root
}

// parseYAML returns the first document, and the second if it has any content.
func parseYAML(text []byte) (root, extra *yaml.Node, err error) {
	root = &yaml.Node{Kind: yaml.ScalarNode, Line: 1}
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF):
			return root, nil, nil
		case err != nil:
			return nil, nil, err
		case len(doc.Content) == 0 || isEmpty(doc.Content[0]):
		case isEmpty(root):
			root = doc.Content[0]
		default:
			return root, &doc, nil
		}
	}
}

const indentationHint = "; check the indentation"

var syntaxError = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

// explainSyntax finds the line of a parser's error and adds its usual cause.
func explainSyntax(text []byte, err error) (line int, message string) {
	match := syntaxError.FindStringSubmatch(err.Error())
	line, _ = strconv.Atoi(match[1]) // 0 where the parser gives none
	problem, hint := match[2], ""
	lines := bytes.Count(bytes.TrimSpace(text), []byte("\n")) + 1
	switch has := func(s string) bool { return strings.Contains(problem, s) }; {
	case anyFence.Match(text):
		hint = "; keep only what is inside the Markdown fence"
	case has("expected key"), has("'-' indicator"), has("<document start>"):
		line, hint = failingLine(text, problem, line+1), indentationHint+", and quote the whole of a value that starts with a quote"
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
	return min(max(line, 1), leading+lines), "not valid YAML: " + truncate(problem) + hint
}

// failingLine finds the first line by which the problem has arisen, for errors where the
// parser names the enclosing block. In a long file, it returns the parser's line.
func failingLine(text []byte, problem string, parserLine int) int {
	if len(text) > 64<<10 {
		return parserLine
	}
	lines := bytes.SplitAfter(text, []byte("\n"))
	return sort.Search(len(lines), func(n int) bool {
		_, _, err := parseYAML(bytes.Join(lines[:n], nil))
		return err != nil && strings.HasSuffix(err.Error(), problem)
	})
}

// aliasCounter measures a tree as if its aliases were expanded, without expanding them.
type aliasCounter struct {
	sizes    map[*yaml.Node]int // of the anchors that are complete
	aliased  int
	badAlias *yaml.Node // the first alias that is circular or passes maxValues
}

func (a *aliasCounter) size(n *yaml.Node) int {
	if n.Kind == yaml.AliasNode {
		size, complete := a.sizes[n.Alias]
		if a.aliased += size; !complete || a.aliased > maxValues {
			a.badAlias = n
		}
		return size
	}
	size := 1 + len(n.Value)/32
	for _, child := range n.Content {
		if size += a.size(child); a.badAlias != nil {
			return 0
		}
	}
	if n.Anchor != "" {
		a.sizes[n] = size
	}
	return size
}

// jsonReader builds a YAML tree from valid JSON.
type jsonReader struct {
	*json.Decoder
	text         []byte
	offset, line int
}

// node returns the next value, or nil at the end of a collection.
func (j *jsonReader) node() *yaml.Node {
	token, err := j.Token()
	if err != nil || token == json.Delim(']') || token == json.Delim('}') {
		return nil
	}
	end := int(j.InputOffset())
	j.line, j.offset = j.line+bytes.Count(j.text[j.offset:end], []byte("\n")), end
	n := &yaml.Node{Kind: yaml.ScalarNode, Line: j.line}
	switch token := token.(type) {
	case json.Delim:
		if n.Kind = yaml.MappingNode; token == '[' {
			n.Kind = yaml.SequenceNode
		}
		for child := j.node(); child != nil; child = j.node() {
			n.Content = append(n.Content, child)
		}
	case string:
		n.Value, n.Style = token, yaml.DoubleQuotedStyle
	case nil:
		n.Value = "null"
	default:
		n.Value = fmt.Sprint(token)
	}
	return n
}
