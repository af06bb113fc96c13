package query_test

import (
	"database/sql"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/query"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/internal/results/study/studytest"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// The output is named by a keyword of SQL.
const domes = `
name: it's
problems: {dome: {f: k, boundary: 0}}
params: {problem: dome, k: [0.1, 3], cells: [8, 16, 32, 64]}
repeats: 3
outputs: {group: {at: [0.5, 0.5]}}`

func invent(t *testing.T) *study.Study {
	parsed, err := sweep.Parse("s.yaml", []byte(domes), sweep.Options{})
	studytest.Must(t, err)
	return studytest.Invent(t, domes, 0, func(j sweep.Job, a *store.Attempt) {
		h := j.Config.H()
		a.Result.UMean = math.Pi + h*h
		a.Result.OutputValues = []sweep.OutputValue{{Definition: parsed.Outputs[0].Definition, Value: 1.0/3 + h*h}}
	})
}

func read(t *testing.T, db *store.DB, statement string) (table.Table, error) {
	result, err := query.Run(t.Context(), db, statement, query.Options{})
	if err != nil {
		return table.Table{}, err
	}
	defer result.Close()
	return table.Read(result.Rows, nil)
}

func expect(t *testing.T, db *store.DB, statement, want string) {
	t.Helper()
	got, err := read(t, db, statement)
	if err != nil || fmt.Sprint(got.Rows) != want {
		t.Errorf("%s gives %v, %v; want %s", statement, got.Rows, err, want)
	}
}

func TestEachColumnIsThatOfTheTable(t *testing.T) {
	s := invent(t)
	all, err := read(t, s.DB, "select * from study")
	studytest.Must(t, err)
	results, err := read(t, s.DB, "select * from results")
	studytest.Must(t, err)
	for _, name := range append(results.Columns, "k", "group", "group_limit", "group_deviation", "u_mean_verdict", "order_h2", "warning") {
		if !slices.Contains(all.Columns, name) {
			t.Errorf("study lacks %s", name)
		}
	}
	for i, name := range all.Columns {
		loaded, err := study.Load(t.Context(), s.DB, s.Sweep, study.Options{Columns: []string{name}})
		studytest.Must(t, err)
		sheet, err := loaded.Table(t.Context(), table.CSV, 0)
		studytest.Must(t, err)
		alone, err := read(t, s.DB, `select "`+strings.ToUpper(name)+`" from study`)
		studytest.Must(t, err)
		perRow := sheet.Rows / len(all.Rows) // a column such as job parts the table's repeats
		for k, row := range all.Rows {
			want := sheet.Columns[0].Cell(k * perRow)
			if row[i].Exact() != want.Exact() || row[i].IsNumber() != want.IsNumber() || alone.Rows[k][0] != row[i] {
				t.Errorf("row %d has %s = %v, and alone %v; the table has %v", k, name, row[i], alone.Rows[k][0], want)
			}
		}
	}
	expect(t, s.DB, "select count(*), min(seconds), max(seconds) from study", "[[8 4 4]]")
	expect(t, s.DB, `select typeof(n), typeof(k), abs(group_limit - 1.0/3) < 1e-12, sweep from Study where cells = 64 and k = 0.1`,
		"[[integer real 1 it's]]")
	expect(t, s.DB, "select count(*) from study join history using (job)", "[[16]]")
	expect(t, s.DB, "select count(*) from study natural join (select job from results)", "[[8]]")
}

func TestEachKindOfStarReadsEveryColumn(t *testing.T) {
	s := invent(t)
	for _, columns := range []string{"*", "DISTINCT*", "1, *", `"s" . *`, "/* all */ *", "-- it's\n*"} {
		got, err := read(t, s.DB, "select "+columns+" from study s")
		studytest.Must(t, err)
		if got.Rows[0][slices.Index(got.Columns, "iterations")] != table.Int(2) {
			t.Errorf("%s gives %v", columns, got.Rows[0])
		}
	}
}

func TestStudyIsMadeOnlyIfItIsMissing(t *testing.T) {
	s := invent(t)
	unmade := func(statement, want string) {
		t.Helper()
		result, err := query.Run(t.Context(), s.DB, statement, query.Options{Sweep: "loading this would fail"})
		studytest.Must(t, err)
		result.Close()
		expect(t, s.DB, statement, want)
	}
	expect(t, s.DB, "select count(*) from study", "[[8]]")
	unmade("select 'study' as study -- from study", "[[study]]")
	unmade("with study as (select 7) select * from study", "[[7]]")
	unmade("select count(*) from sqlite_temp_master", "[[0]]")

	own, err := sql.Open("sqlite3", s.DB.Path())
	studytest.Must(t, err)
	_, err = own.Exec("create view study as select 9")
	studytest.Must(t, errors.Join(err, own.Close()))
	unmade("select * from study", "[[9]]")
}

func TestMistakesAreExplained(t *testing.T) {
	s := invent(t)
	for statement, want := range map[string]string{
		"delete from study": "read-only",
		"drop table study":  "read-only",
		"create temp table mine as select * from study": "read-only",
		"insert into study (n) values (1)":              "read-only",
		"select k from results":                         "it is a constant, and so a column of the view study (query --sweep ",
		"select [group] from results":                   "it is an output, and so a column of the view study",
		"select group_limit from results":               "verdicts of group are columns of the view study",
		"select u_mean_error from convergence":          "verdicts of u_mean are columns of the view study",
		"select group_limt from study":                  "did you mean group_limit?",
		"select * from studdy":                          "did you mean study?",
		"select * from main.study":                      "takes no prefix",
	} {
		_, err := read(t, s.DB, statement)
		if !errors.Is(err, store.ErrInput) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "quotes") {
			t.Errorf("%s gives %v, want %s", statement, err, want)
		}
	}
}

func TestTheHintForWhereWorks(t *testing.T) {
	s := invent(t)
	for _, c := range []struct {
		name, test string
		jobs       int
	}{{"k", " = 0.1", 12}, {"[group]", " > 0.34", 6}} {
		_, err := s.DB.Select(t.Context(), s.Sweep, store.Filter{Converged: true, Where: c.name + c.test})
		_, spelling, _ := strings.Cut(fmt.Sprint(err), "--where, write ")
		selected, err := s.DB.Select(t.Context(), s.Sweep, store.Filter{Converged: true, Where: spelling + c.test})
		if err != nil || selected.Len() != c.jobs {
			t.Errorf("%s%s picks %d jobs (%v), want %d", spelling, c.test, selected.Len(), err, c.jobs)
		}
	}
}
