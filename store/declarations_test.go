package store

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/queue"
	"github.com/masweep/masweep/sweep"
)

func (f fixture) columnsOf(table string) []string {
	return strings.Fields(rowsOf(f.t, f.DB, "select name from pragma_table_info('"+table+"')"))
}

func TestMigrationsMatchTheDeclarations(t *testing.T) {
	f := newFixture(t)
	for table, declared := range map[string][]string{
		"attempt": slices.Concat([]string{"id", "job", "number", "ticket", "sweep", "worker", "started_at"}, queue.AttemptColumns),
		"job":     slices.Concat([]string{"id", "result"}, jobColumns),
	} {
		if got, want := slices.Sorted(slices.Values(f.columnsOf(table))), slices.Sorted(slices.Values(declared)); !slices.Equal(got, want) {
			t.Errorf("the migrations give table %s the columns\n%v, but the declarations need\n%v", table, got, want)
		}
	}
	for _, figure := range figures {
		want := "REAL"
		if figure.Whole {
			want = "INTEGER"
		}
		f.expect("select type from pragma_table_info('attempt') where name = '"+figure.Name+"'", want)
	}
}

func TestEachFigureIsStoredUnderItsName(t *testing.T) {
	f := newFixture(t)
	a := newAttempt(f.submit("s", "params: {n: 9}")[0], 1, OutcomeDone)
	a.Result.Result = solver.Result{
		Status: solver.Converged, Iterations: 1, InnerIterations: 2, UpdateNorm: 3, ResidualMax: 4,
		ErrorMax: 5, ErrorL2: 6, UMin: 7, FMin: 8, ErrorH1: 9, ErrorH2: 10, UMean: 11,
		Transport: true, Wasserstein: 12, MassError: 13, FRoughness: 14,
	}
	f.record(a)
	for _, view := range []string{"results", "attempts"} {
		for _, figure := range figures {
			f.expect(fmt.Sprintf("select %s = %v, typeof(%[1]s) = 'integer' is %[3]v from %s",
				figure.Name, figure.Value(&a.Result.Result), figure.Whole, view), "1,1")
		}
	}
}

// documented returns the names in backticks that the first group of the pattern matches in the manual.
func documented(t *testing.T, pattern string) (names []string) {
	manual, err := os.ReadFile("../docs/database.md")
	must(t, err)
	for _, match := range regexp.MustCompile(pattern).FindAllSubmatch(manual, -1) {
		for _, name := range regexp.MustCompile("`(\\w+)`").FindAllSubmatch(match[1], -1) {
			names = append(names, string(name[1]))
		}
	}
	return names
}

func TestManualListsTheColumnsOfTheViews(t *testing.T) {
	f := newFixture(t)
	var parameters []string // the manual of sweep files lists these
	for _, p := range sweep.Parameters() {
		parameters = append(parameters, p.Name)
	}
	// A row of the table of results has two cells, and a row of the other views has three.
	ofResults := documented(t, "(?m)^\\| (`[^|]*)\\|(?:\\\\\\||[^|\n])*\\|$")
	for _, v := range views() {
		names := documented(t, "(?m)^\\| `"+v.name+"` \\|[^|\n]*\\|(.*)\\|$")
		switch v.name {
		case "results":
			names = slices.Concat(ofResults, parameters)
		case "attempts":
			names = slices.Concat(names, figureNames(figures))
		case "convergence":
			names = slices.Concat(names, parameters)
		}
		for _, column := range f.columnsOf(v.name) {
			if !slices.Contains(names, column) {
				t.Errorf("docs/database.md lacks the column %s of %s", column, v.name)
			}
		}
	}
	for _, name := range ofResults {
		if !slices.Contains(f.columnsOf("results"), name) {
			t.Errorf("docs/database.md describes a column %s that results lacks", name)
		}
	}
}
