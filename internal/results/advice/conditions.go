package advice

import (
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/base/sqlhint"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// A condition is SQL on the view results. The empty one picks every job. Users see it in the
// command that is suggested, so it is as short as it can be.
type condition string

var (
	onConvex           = oneOf("branch", solver.Convex)
	onConcave          = oneOf("branch", solver.Concave)
	inTransport        = oneOf("scheme", solver.TransportSchemes()...)
	inCentredTransport = oneOf("scheme", solver.Transport)
	inLaguerre         = oneOf("scheme", solver.Laguerre)
	canWiden           = condition(fmt.Sprint("f_min > 0 and stencil_width < ", solver.MaxStencilWidth))
	belowDefaultLimit  = condition(fmt.Sprint("max_iterations < ", defaults.MaxIterations))
)

// after returns the condition that both hold, with first written first.
func (c condition) after(first condition) condition {
	if c == "" || first == "" {
		return first + c
	}
	return first + " and " + c
}

func oneOf[T ~string](column string, codes ...T) condition {
	return compared(column, "=", "in", allQuoted(codes))
}

func noneOf[T ~string](column string, codes ...T) condition {
	return compared(column, "<>", "not in", allQuoted(codes))
}

func allQuoted[T ~string](codes []T) (literals []string) {
	for _, code := range codes {
		literals = append(literals, sqlhint.Literal(string(code)))
	}
	return literals
}

func compared(column, withOne, withSeveral string, literals []string) condition {
	if len(literals) == 1 {
		return condition(column + " " + withOne + " " + literals[0])
	}
	return condition(column + " " + withSeveral + " (" + strings.Join(literals, ", ") + ")")
}

// methodIn picks the jobs that use one of the methods.
func methodIn(methods ...solver.Method) condition {
	others := slices.DeleteFunc(solver.Methods(), func(m solver.Method) bool { return slices.Contains(methods, m) })
	switch len(others) {
	case 0:
		return ""
	case 1:
		return noneOf("method", others...)
	}
	return oneOf("method", slices.DeleteFunc(solver.Methods(), func(m solver.Method) bool { return slices.Contains(others, m) })...)
}

// withReason picks the jobs that have one of the lists, all of which hold the reason.
func withReason(reason solver.Reason, reasonLists []string, all []jobGroup) condition {
	unwanted := func(g jobGroup) bool {
		return strings.Contains(g.reasons, string(reason)) && !slices.Contains(reasonLists, g.reasons)
	}
	if len(reasonLists) == 1 || slices.ContainsFunc(all, unwanted) {
		return oneOf("reasons", reasonLists...)
	}
	return condition("reasons like '%" + reason + "%'")
}

// withoutEarlierRules leaves out the jobs with one of the lists of reasons that meet a rule's condition, but went to an earlier rule.
func withoutEarlierRules(t topic, reasonLists []string, all []jobGroup) (others condition) {
	for _, earlier := range rules[:t.rule] {
		taken := func(g jobGroup) bool {
			return slices.Contains(reasonLists, g.reasons) && rules[t.rule].fits(t.reason, g) && earlier.fits(t.reason, g)
		}
		if slices.ContainsFunc(all, taken) {
			others += " and not (" + earlier.when + ")"
		}
	}
	return others
}

// rerunScope ends the condition of a rerun, and keeps it to the jobs that the advice counts.
func rerunScope(s store.Summary, where string) (scope condition) {
	if s.FileOnly && s.Older > 0 {
		scope = " and in_file"
	}
	if where != "" {
		scope += condition(" and " + lookup.Bracketed(where))
	}
	return scope
}
