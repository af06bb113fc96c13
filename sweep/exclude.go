package sweep

import (
	"fmt"
	"math"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/document"
	"github.com/masweep/masweep/sweep/internal/exclude"
	"github.com/masweep/masweep/sweep/internal/scalar"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

const maxRules = 10_000

// rule is a condition of exclude.
type rule struct {
	location diagnostic.Location
	matches  func(*point) bool
}

func (s *Sweep) excludes(p *point) bool {
	return slices.ContainsFunc(s.rules, func(rule rule) bool { return rule.matches(p) })
}

func (r *reader) rules(n *yaml.Node) (rules []rule) {
	items := document.Items(n)
	if len(items) > maxRules {
		r.fail(n, "exclude has more than %s conditions", diagnostic.WithCommas(maxRules))
		return nil
	}
	for _, item := range items {
		item = document.ResolveAlias(item)
		if r.Full() {
			break
		}
		if item.Kind != yaml.ScalarNode || document.IsEmpty(item) {
			r.fail(item, `exclude takes conditions such as 'linear == "green" && n > 100', not %s`, document.Describe(item))
			continue
		}
		fail := func(format string, args ...any) { r.fail(item, "exclude: "+format, args...) }
		matches := exclude.Compile(item.Value, r.scope.variable, fail)
		rules = append(rules, rule{r.location(item.Line), matches})
	}
	return rules
}

// variable says what a name in a condition stands for.
func (s *scope) variable(name string) (exclude.Variable[*point], error) {
	v := exclude.Variable[*point]{Name: name, Type: &scalar.AnyNumber}
	id, known := s.lookUp(name)
	switch {
	case name == "h" && !slices.Contains(s.constants, name):
		v.Value = (*point).h
	case name == "pi":
		v.Value = func(*point) float64 { return math.Pi }
	case !known:
		return v, fmt.Errorf("unknown name %s; %s", diagnostic.Quote(name), suggest.Among(name, s.names()))
	case id >= pConstant:
		v.Value = func(p *point) float64 { return p.constant(name) }
	default:
		d := s.declaration(id)
		v.Name, v.Type = d.name, &d.Type
		v.Value = func(p *point) float64 {
			if !p.has(id) {
				return math.NaN()
			}
			return p.values[id]
		}
	}
	return v, nil
}
