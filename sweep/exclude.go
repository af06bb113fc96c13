package sweep

import (
	"math"

	"go.yaml.in/yaml/v3"
)

const (
	maxRuleLength = 4096
	maxRules      = 10_000
)

// rule is a condition of exclude.
type rule struct {
	location location
	test     evaluator
}

// An evaluator computes a number, a choice's index or a truth value at a resolved point.
// NaN means unknown: a parameter that the job ignores, and whatever depends on it.
type evaluator func(*point) float64

func (r *reader) rules(n *yaml.Node) (rules []rule) {
	items := []*yaml.Node{n}
	if n.Kind == yaml.SequenceNode {
		items = n.Content
	}
	if len(items) > maxRules {
		r.fail(n, "exclude has more than %s conditions", withCommas(maxRules))
		return nil
	}
	for _, item := range items {
		if item = resolveAlias(item); r.full() {
			break
		}
		if item.Kind != yaml.ScalarNode || isEmpty(item) {
			r.fail(item, `exclude takes conditions such as 'linear == "green" && n > 100', not %s`, describe(item))
			continue
		}
		c := compiler{scope: r.scope, fail: func(format string, args ...any) { r.fail(item, "exclude: "+format, args...) }}
		rules = append(rules, rule{r.location(item.Line), c.rule(item.Value)})
	}
	return rules
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// ifKnown applies op if both operands are known, and gives NaN otherwise.
func ifKnown(op func(a, b float64) float64, x, y evaluator) evaluator {
	return func(p *point) float64 {
		a, b := x(p), y(p)
		if math.IsNaN(a) || math.IsNaN(b) {
			return math.NaN()
		}
		return op(a, b)
	}
}

func not(x evaluator) evaluator { return func(p *point) float64 { return 1 - x(p) } }

func and(x, y evaluator) evaluator { return decidedBy(0, x, y) }
func or(x, y evaluator) evaluator  { return decidedBy(1, x, y) }

// decidedBy is SQL's three-valued logic: an operand equal to decisive gives the result even if the other is unknown.
func decidedBy(decisive float64, x, y evaluator) evaluator {
	return func(p *point) float64 {
		a := x(p)
		if a == decisive {
			return a
		}
		if b := y(p); b == decisive || math.IsNaN(b) {
			return b
		}
		return a
	}
}
