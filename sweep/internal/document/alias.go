package document

import "go.yaml.in/yaml/v3"

// aliasCounter measures a tree as if its aliases were expanded, without expanding them.
type aliasCounter struct {
	sizes    map[*yaml.Node]int // of the anchors that are complete
	aliased  int
	badAlias *yaml.Node // the first alias that is circular or passes maxValues
}

func (a *aliasCounter) size(n *yaml.Node) int {
	if n.Kind == yaml.AliasNode {
		size, complete := a.sizes[n.Alias]
		a.aliased += size
		if !complete || a.aliased > maxValues {
			a.badAlias = n
		}
		return size
	}
	const bytesPerNode = 32 // a long text counts as several nodes
	size := 1 + len(n.Value)/bytesPerNode
	for _, child := range n.Content {
		size += a.size(child)
		if a.badAlias != nil {
			return 0
		}
	}
	if n.Anchor != "" {
		a.sizes[n] = size
	}
	return size
}
