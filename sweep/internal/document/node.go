package document

import (
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

// ResolveAlias returns the node that an alias stands for, and any other node as it is.
func ResolveAlias(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// IsEmpty reports whether nothing at all is written for a value.
func IsEmpty(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Value == "" && n.Style == 0 }

// IsNull reports whether a value is null or ~, without quotes.
func IsNull(n *yaml.Node) bool {
	return n.Kind == yaml.ScalarNode && n.Style == 0 && (n.Value == "~" || strings.EqualFold(n.Value, "null"))
}

// Describe names a value for a message.
func Describe(n *yaml.Node) string {
	switch {
	case n.Kind == yaml.MappingNode:
		return "a mapping"
	case n.Kind == yaml.SequenceNode:
		return "a list"
	case IsEmpty(n):
		return "empty"
	}
	return diagnostic.Quote(n.Value) + colonHint(n.Value)
}

func colonHint(text string) string {
	if strings.Contains(text, ":") && !strings.Contains(text, ": ") {
		return " (put a space after the colon)"
	}
	return ""
}

// TextSize counts the bytes of all keys and values in a tree, with its aliases expanded.
func TextSize(n *yaml.Node) int {
	n = ResolveAlias(n)
	size := len(n.Value)
	for _, child := range n.Content {
		size += TextSize(child)
	}
	return size
}

// IsAbsent reports whether a value is empty or null.
func IsAbsent(n *yaml.Node) bool { return IsEmpty(n) || IsNull(n) }

// Items returns the items of a list, or any other value as a list of one.
func Items(n *yaml.Node) []*yaml.Node {
	if n.Kind == yaml.SequenceNode {
		return n.Content
	}
	return []*yaml.Node{n}
}
