package sqlhint

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/masweep/masweep/internal/base/shell"
)

// Study names the view that is not in the database, but is made for a query that needs it.
const Study = "study"

var missingStudy = regexp.MustCompile(`(?i)no such table: ` + Study + `(;|$)`)

// LacksStudy reports whether a statement failed for want of the view study.
func LacksStudy(err error) bool { return err != nil && missingStudy.MatchString(err.Error()) }

// These find the latest sweep that has a constant or an output of some name, which is stored in lower case.
const (
	latestFirst  = " ORDER BY (SELECT submitted_at FROM sweeps WHERE sweeps.name = sweep) DESC LIMIT 1"
	findConstant = `SELECT sweep FROM (SELECT DISTINCT sweep, constants FROM results WHERE constants IS NOT NULL), json_each(constants)
		WHERE key = ?` + latestFirst
	findOutput = "SELECT sweep FROM (SELECT DISTINCT sweep FROM outputs WHERE name = ?)" + latestFirst
)

// ownNameHint says where a user's constant or output is, and how a condition on results spells it.
func ownNameHint(ctx context.Context, query Query, name string) string {
	for _, kind := range []struct{ noun, find, inResults string }{
		{"a constant", findConstant, "constants ->> %s"},
		{"an output", findOutput, "(select value from outputs o where o.sweep = results.sweep and o.job = results.job and name = %s)"},
	} {
		if sweep := findSweep(ctx, query, kind.find, name); sweep != "" {
			return fmt.Sprintf("it is %s, and so a column of %s; in results and --where, write %s",
				kind.noun, studyOf(sweep), fmt.Sprintf(kind.inResults, Literal(name)))
		}
	}
	return ""
}

// derivedHint points to study for a name like that of a limit, which adds a word to a quantity's name.
func derivedHint(ctx context.Context, query Query, name string) string {
	end := strings.LastIndex(name, "_")
	if end < 0 {
		return ""
	}
	const hint = "the orders, limits, error bars and verdicts of %s are columns of %s"
	quantity := name[:end]
	if quantity == "u_mean" || quantity == "wasserstein" {
		return fmt.Sprintf(hint, quantity, "the view "+Study)
	}
	if sweep := findSweep(ctx, query, findOutput, quantity); sweep != "" {
		return fmt.Sprintf(hint, quantity, studyOf(sweep))
	}
	return ""
}

func studyOf(sweep string) string {
	return fmt.Sprintf("the view %s (query --sweep %s)", Study, shell.Quote(sweep))
}

// findSweep runs findConstant or findOutput. It ignores errors, since they only mean that no hint is given.
func findSweep(ctx context.Context, query Query, find, name string) (sweep string) {
	rows, err := query(ctx, find, name)
	if err != nil {
		return ""
	}
	defer rows.Close()
	if !rows.Next() || rows.Scan(&sweep) != nil || rows.Err() != nil {
		return ""
	}
	return sweep
}

// Literal returns text as SQL.
func Literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// everyColumn matches the ways to read columns without naming them, in SQL that has no comments or quotes.
var everyColumn = regexp.MustCompile(`(\b(select|distinct|all)|[,.])\s*\*|\bnatural\b|\bin\s+[\w?]`)

// MayRead returns a test for whether a statement may read a column, whose name is a word in lower
// case. It errs only towards yes.
func MayRead(statement string) func(column string) bool {
	statement = strings.ToLower(statement)
	bare := token.ReplaceAllStringFunc(statement, func(word string) string {
		switch word[0] {
		case '-', '/':
			return " "
		case '\'', '"', '`', '[':
			return " ? "
		}
		return word
	})
	all := everyColumn.MatchString(bare)
	return func(column string) bool { return all || strings.Contains(statement, column) }
}
