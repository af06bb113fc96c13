package document

import (
	"bytes"
	"encoding/json"
	"fmt"

	"go.yaml.in/yaml/v3"
)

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
	j.line += bytes.Count(j.text[j.offset:end], []byte("\n"))
	j.offset = end
	n := &yaml.Node{Kind: yaml.ScalarNode, Line: j.line}
	switch token := token.(type) {
	case json.Delim:
		n.Kind = yaml.MappingNode
		if token == '[' {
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
