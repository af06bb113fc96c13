// Package sqlhint helps a user who writes SQL on the views: it names the column or view that was
// probably meant, and warns of a name that SQLite silently takes as text.
package sqlhint

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/base/spelling"
)

// Query prepares a statement, as database/sql's QueryContext does.
type Query func(ctx context.Context, statement string, args ...any) (*sql.Rows, error)

const (
	listViews   = "SELECT name FROM sqlite_master WHERE type = 'view' UNION SELECT '" + Study + "' ORDER BY name"
	listColumns = `SELECT v.name AS view, c.name AS "column"
		FROM (SELECT name FROM sqlite_master WHERE type = 'view' UNION SELECT name FROM sqlite_temp_master) v, pragma_table_info(v.name) c
		ORDER BY v.name, c.cid`
)

// Expand turns .tables and .schema [VIEW], which users know from the sqlite3 shell, into SQL. It
// returns any other text as it is.
func Expand(text string) string {
	words := strings.Fields(strings.ToLower(strings.TrimRight(text, "; \t\r\n")))
	switch {
	case len(words) == 1 && (words[0] == ".tables" || words[0] == ".table"):
		return listViews
	case len(words) == 1 && words[0] == ".schema":
		return listColumns
	case len(words) == 2 && words[0] == ".schema":
		view := strings.Trim(words[1], "'\"`")
		// The subquery makes a misspelt view an error, where there would be no rows.
		return fmt.Sprintf("SELECT %s AS view, name AS \"column\" FROM pragma_table_info(%[1]s) "+
			"WHERE NOT EXISTS (SELECT 1 FROM `%s` LIMIT 0)",
			Literal(view), strings.ReplaceAll(view, "`", "``"))
	}
	return text
}

// schema returns each view's columns. It ignores errors, since they only mean that no hint is given.
func schema(ctx context.Context, query Query) map[string][]string {
	views := map[string][]string{}
	rows, err := query(ctx, listColumns)
	if err != nil {
		return nil
	}
	defer rows.Close()
	for rows.Next() {
		var view, column string
		if err := rows.Scan(&view, &column); err != nil {
			break
		}
		views[view] = append(views[view], column)
	}
	if rows.Err() != nil {
		return nil
	}
	return views
}

var (
	// missing matches SQLite's errors, which have no codes of their own.
	missing = regexp.MustCompile(`(?s)no such (column|table): (.*)`)
	token   = regexp.MustCompile("(?s)--[^\n]*|/\\*.*?\\*/|'[^']*'|`[^`]*`|\\[[^\\]]*\\]|(?:\"[^\"]*\")+|\\w+")
	command = regexp.MustCompile(`(?i)^\s*([.\\]|show\b|desc)`)
)

// Explain returns advice on an error from preparing a statement, or "".
func Explain(ctx context.Context, query Query, statement string, err error) string {
	match := missing.FindStringSubmatch(err.Error())
	switch {
	case command.MatchString(statement):
		return "beside SQL there are .tables, and .schema [VIEW] for the columns"
	case match == nil:
		return ""
	}
	name := strings.ToLower(match[2][strings.LastIndex(match[2], ".")+1:])
	if match[1] == "column" {
		if hint := columnHint(ctx, query, statement, name); hint != "" {
			return hint
		}
		return "text goes in single quotes, and the query .schema lists the columns"
	}
	if name == Study {
		return "that view is made only for the command query and the dashboard's SQL page, and takes no prefix"
	}
	names := slices.AppendSeq([]string{Study}, maps.Keys(schema(ctx, query)))
	slices.Sort(names)
	names = slices.Compact(names)
	if nearest := spelling.Nearest(name, names); nearest != "" {
		return "did you mean " + nearest + "? The views are " + english.WordSeries(names, "and")
	}
	return "the views are " + english.WordSeries(names, "and")
}

// columnHint says where a column is, or what it resembles, preferring the views that the statement names.
func columnHint(ctx context.Context, query Query, statement, name string) string {
	if hint := ownNameHint(ctx, query, name); hint != "" {
		return hint
	}
	views := schema(ctx, query)
	var used, all []string
	for _, word := range token.FindAllString(strings.ToLower(statement), -1) {
		used = append(used, views[strings.Trim(word, "\"`[]")]...)
	}
	for _, view := range slices.Sorted(maps.Keys(views)) {
		all = append(all, views[view]...)
	}
	owners := func(column string) string {
		lacks := func(view string) bool { return !slices.Contains(views[view], column) }
		return english.WordSeries(slices.DeleteFunc(slices.Sorted(maps.Keys(views)), lacks), "and")
	}
	_, hasStudy := views[Study]
	if !hasStudy && !slices.Contains(all, name) {
		if hint := derivedHint(ctx, query, name); hint != "" {
			return hint
		}
	}
	near := spelling.Nearest(name, used)
	far := spelling.Nearest(name, all)
	switch {
	case slices.Contains(all, name) && near != "" && near != name && strings.HasPrefix(near, name):
		return fmt.Sprintf("it is a column of %s; or did you mean %s?", owners(name), near)
	case slices.Contains(all, name):
		return "it is a column of " + owners(name)
	case near != "" && spelling.Nearest(name, []string{near, far}) == near:
		return "did you mean " + near + "?"
	case far != "":
		return fmt.Sprintf("did you mean %s, a column of %s?", far, owners(far))
	}
	return ""
}

// maxQuoted bounds the statements that Warnings prepares.
const maxQuoted = 50

// Warnings names the words in double quotes that are no columns. SQLite takes such a word as text,
// so that a misspelt column gives no error. It runs no statement of the user's.
func Warnings(ctx context.Context, query Query, statement string) (warnings []string) {
	tried := 0
	for _, at := range token.FindAllStringIndex(statement, -1) {
		quoted := statement[at[0]:at[1]]
		if quoted[0] != '"' || tried == maxQuoted {
			continue
		}
		tried++
		word := strings.ReplaceAll(quoted[1:len(quoted)-1], `""`, `"`)
		// A word in backticks can only be a name.
		rows, err := query(ctx, statement[:at[0]]+"`"+strings.ReplaceAll(word, "`", "``")+"`"+statement[at[1]:])
		if err == nil {
			rows.Close() //nolint:sqlclosecheck // deferred, each would hold a connection
			continue
		}
		if !strings.Contains(err.Error(), "no such column: "+word) {
			continue
		}
		warning := fmt.Sprintf("%s is no column here, so it is taken as text; ", quoted)
		if hint := columnHint(ctx, query, statement, strings.ToLower(word)); hint != "" {
			warning += hint + " (text goes in single quotes)"
		} else {
			warning += "to say so, write " + Literal(word)
		}
		if !slices.Contains(warnings, warning) {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}
