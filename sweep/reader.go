package sweep

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/document"
	"github.com/masweep/masweep/sweep/internal/number"
	"github.com/masweep/masweep/sweep/internal/scalar"
)

// reader reads one source, a file or an override, and reports its mistakes. Scalars are
// read by their declared type, never by the type that YAML would guess.
type reader struct {
	*diagnostics
	source   string
	override bool // the source has no lines worth naming
	maxJobs  int
	scope    *scope
	files    *dataFiles
}

func (r *reader) location(line int) diagnostic.Location {
	if r.override {
		line = 0
	}
	return diagnostic.Location{Source: r.source, Line: line}
}

func (r *reader) fail(n *yaml.Node, format string, args ...any) {
	r.Add(r.location(n.Line), format, args...)
}

// entry is a key of a mapping with its value.
type entry struct {
	name       string // in lower case, with an alias replaced by the name of its parameter
	key, value *yaml.Node
}

// identity is equal for two keys that set the same thing, such as n and cells.
func (e entry) identity() string {
	if id, ok := reservedParam(e.name); ok {
		return paramNames[id.canonical()]
	}
	return e.name
}

func keyName(text string) string {
	name := strings.ReplaceAll(spelling.FoldCase(text), "-", "_")
	if id, ok := reservedParam(name); ok {
		return paramNames[id]
	}
	return name
}

// maxKeys bounds one mapping, since the search for repeated keys takes quadratic time.
const maxKeys = 1000

func hasTooManyKeys(n *yaml.Node) bool {
	return n.Kind == yaml.MappingNode && len(n.Content)/2 > maxKeys
}

// mapping returns a mapping's entries in order, with those of merge keys in their place.
func (r *reader) mapping(what string, n *yaml.Node) []entry {
	if n.Kind != yaml.MappingNode {
		r.fail(n, `%s must be a mapping of "key: value", not %s`, what, document.Describe(n))
		return nil
	}
	if hasTooManyKeys(n) {
		r.fail(n, "%s has more than %s keys", what, diagnostic.WithCommas(maxKeys))
		return nil
	}
	entries := make([]entry, 0, len(n.Content)/2)
	find := func(e entry) int {
		identity := e.identity()
		return slices.IndexFunc(entries, func(other entry) bool { return other.identity() == identity })
	}
	var merged []entry
	mergeAt := 0
	for i := 0; i+1 < len(n.Content) && !r.Full(); i += 2 {
		key := document.ResolveAlias(n.Content[i])
		e := entry{r.scope.keyName(key.Value), key, document.ResolveAlias(n.Content[i+1])}
		switch twin := find(e); {
		case key.Kind != yaml.ScalarNode:
			r.fail(key, "a key must be a name, not %s", document.Describe(key))
		case e.name == "<<":
			merged = append(merged, r.merge(e.value)...)
			mergeAt = len(entries)
		case document.IsEmpty(e.value) && key.Value != "" && number.IsDigit(key.Value[0]) && len(entries) > 0:
			// In braces, "eta: 1,5" is "eta: 1" and then a key "5".
			last := &entries[len(entries)-1]
			last.value = &yaml.Node{Kind: yaml.ScalarNode, Line: key.Line, Value: diagnostic.Truncate(last.value.Value + "," + key.Value)}
		case twin < 0:
			entries = append(entries, e)
		case entries[twin].name != e.name:
			r.fail(key, "%s and %s (line %d) both set the mesh; give one", e.name, entries[twin].name, entries[twin].key.Line)
		case key.Value != entries[twin].key.Value && r.scope.isConstant(e.name):
			r.fail(key, "the key %s is repeated: %s and %s (line %d) are one name, as letter case does not matter; rename one, in the formulas too",
				diagnostic.Quote(e.name), diagnostic.Truncate(key.Value), diagnostic.Truncate(entries[twin].key.Value), entries[twin].key.Line)
		default:
			r.fail(key, "the key %s is repeated; it is first given on line %d", diagnostic.Quote(e.name), entries[twin].key.Line)
		}
	}
	for _, e := range merged {
		if len(entries) > maxMerged {
			r.fail(n, "%s merges more than %d keys", what, maxMerged)
			break
		}
		if find(e) < 0 {
			entries = slices.Insert(entries, mergeAt, e)
			mergeAt++
		}
	}
	return entries
}

// maxMerged exceeds the number of valid keys, and keeps merging from taking quadratic time.
const maxMerged = 100

func (r *reader) merge(n *yaml.Node) (entries []entry) {
	sources := document.Items(n)
	for _, source := range sources {
		entries = append(entries, r.mapping("the value of <<", document.ResolveAlias(source))...)
	}
	return entries
}

// scalar reports whether n is a single value, as it must be.
func (r *reader) scalar(name string, n *yaml.Node) bool {
	switch {
	case document.IsEmpty(n):
		r.fail(n, "%s has no value", name)
	case n.Kind != yaml.ScalarNode:
		r.fail(n, "%s must be a single value, not %s", name, document.Describe(n))
	default:
		return true
	}
	return false
}

func (r *reader) value(name string, d *scalar.Type, n *yaml.Node) (float64, bool) {
	if !r.scalar(name, n) {
		return 0, false
	}
	v, err := r.parse(d, n)
	if err != nil {
		r.fail(n, "%s %v", name, err)
	}
	return v, err == nil
}

func (r *reader) parse(d *scalar.Type, n *yaml.Node) (float64, error) {
	if d.Kind != scalar.Choice && number.UsesEuler(n.Value) {
		r.euler = r.location(n.Line)
	}
	return d.Parse(n.Value)
}

func (r *reader) integer(name string, lo, hi int, n *yaml.Node) int {
	d := scalar.Whole(lo, hi)
	v, _ := r.value(name, &d, n)
	return int(v)
}

func (r *reader) boolean(name string, n *yaml.Node) bool {
	if !r.scalar(name, n) {
		return false
	}
	switch spelling.FoldCase(n.Value) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		r.fail(n, "%s must be true or false, not %s", name, diagnostic.Quote(n.Value))
	}
	return false
}

// document parses YAML or JSON. It returns nil after reporting a mistake.
func (r *reader) document(text string) *yaml.Node {
	return document.Parse(text, document.Options{
		AnySize: r.maxJobs > DefaultMaxJobs,
		Fail:    func(line int, format string, args ...any) { r.Add(r.location(line), format, args...) },
	})
}
