package sweep

import (
	"iter"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

// overrides parses texts of the form KEY=VALUE. Each entry comes with a reader whose errors name that text.
func (r *reader) overrides(set []string) iter.Seq2[*reader, entry] {
	return func(yield func(*reader, entry) bool) {
		seen := map[string]string{}
		for _, text := range set {
			sub := new(*r)
			sub.source = "--set " + diagnostic.Truncate(text)
			sub.override = true
			e, ok := sub.assignment(text)
			if !ok {
				continue
			}
			if earlier, repeated := seen[e.identity()]; repeated {
				sub.fail(e.key, "%s sets this already; give several values as one list, in brackets", earlier)
				continue
			}
			seen[e.identity()] = sub.source
			if !yield(sub, e) {
				return
			}
		}
	}
}

func (r *reader) assignment(text string) (entry, bool) {
	key, value, found := strings.Cut(text, "=")
	key = strings.TrimSpace(key)
	if strings.HasPrefix(spelling.FoldCase(key), "params.") {
		_, key, _ = strings.Cut(key, ".")
	}
	names := scope{capitalH: true} // the formulas are not known yet, so H may be a constant
	e := entry{name: names.keyName(key), key: &yaml.Node{Kind: yaml.ScalarNode, Value: key}}
	switch {
	case !found || e.name == "":
		r.fail(e.key, "write KEY=VALUE, such as n=100 or 'eta=[1.1, 1.5]'")
	case e.name == "name" && !strings.HasPrefix(value, `"`) && !strings.HasPrefix(value, "'"):
		e.value = &yaml.Node{Kind: yaml.ScalarNode, Value: value} // "run #2" is not cut at a comment
	default:
		e.value = r.document(value)
	}
	return e, e.value != nil
}
