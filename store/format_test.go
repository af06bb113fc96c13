package store

import (
	"bytes"
	"database/sql"
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/masweep/masweep/store/internal/sandbox"
	"github.com/masweep/masweep/sweep"
)

func restore(t *testing.T, dump string) string {
	t.Helper()
	script, err := os.ReadFile(dump)
	must(t, err)
	path := filepath.Join(t.TempDir(), "x.db")
	execOn(t, path, string(script))
	return path
}

// holdsRecorded compares each view with the CSV file in dir that the release printed of it. Later
// columns may follow. Orders may differ by rounding, and nothing else may.
func holdsRecorded(t *testing.T, db *DB, dir string) {
	t.Helper()
	files, err := filepath.Glob(dir + "/*.csv")
	must(t, err)
	if len(files) < 5 {
		t.Fatalf("%s records only %v", dir, files)
	}
	for _, file := range files {
		view := strings.TrimSuffix(filepath.Base(file), ".csv")
		data, err := os.ReadFile(file)
		must(t, err)
		recorded, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
		must(t, err)
		header, rows := recorded[0], recorded[1:]
		if got := rowsOf(t, db, "select name from pragma_table_info('"+view+"')"); !strings.HasPrefix(got+" ", strings.Join(header, " ")+" ") {
			t.Errorf("%s has the columns %s, and had %s", view, got, header)
		}
		if got := rowsOf(t, db, "select count(*) from "+view); got != strconv.Itoa(len(rows)) {
			t.Errorf("%s has %s rows, and had %d", view, got, len(rows))
		}
		for _, row := range rows {
			var conditions []string
			var args []any
			for i, field := range row {
				switch x, err := strconv.ParseFloat(field, 64); {
				case field == "":
					conditions = append(conditions, header[i]+" is null")
				case strings.HasPrefix(header[i], "order_"):
					conditions, args = append(conditions, "abs("+header[i]+" - ?) < 1e-13"), append(args, x)
				case err == nil:
					conditions, args = append(conditions, header[i]+" = ?"), append(args, x)
				default:
					conditions, args = append(conditions, header[i]+" = ?"), append(args, field)
				}
			}
			var found int
			must(t, db.reader.QueryRowContext(t.Context(), "select count(*) from "+view+" where "+strings.Join(conditions, " and "),
				args...).Scan(&found))
			if found != 1 {
				t.Errorf("%s has this row %d times: %v", view, found, row)
			}
		}
	}
}

// A format that is released needs a dump in testdata, and a folder with what its release printed of each view.
func TestReleasedFormatsOpenWhole(t *testing.T) {
	dumps, err := filepath.Glob("testdata/format*.sql")
	must(t, err)
	if len(dumps) < len(migrations)-1 {
		t.Fatalf("%d formats have the dumps %v", len(migrations), dumps)
	}
	for _, dump := range dumps {
		path := restore(t, dump)
		before := contents(t, path)
		db, err := Open(path)
		must(t, err)
		holdsRecorded(t, db, strings.TrimSuffix(dump, ".sql"))
		must(t, db.Close())
		if !bytes.Equal(before, contents(t, path)) {
			t.Errorf("%s: reading changed the file", dump)
		}

		w, err := OpenWriter(path)
		must(t, err)
		defer w.Close()
		holdsRecorded(t, w.DB, strings.TrimSuffix(dump, ".sql"))
		parsed, err := sweep.Parse("a.yaml", []byte(rowsOf(t, w.DB, "select text from sweeps where name = 'a'")), sweep.Options{})
		must(t, err)
		if plan, err := w.Submit(t.Context(), parsed, false); err != nil || plan.Done != 4 || plan.Withdrawn != 0 {
			t.Errorf("%s: its sweep resumes as %+v (%v)", dump, plan, err)
		}
		u, _, err := w.Solution(t.Context(), rowsOf(t, w.DB, "select job from results where problem = 'bowl' and n = 2"))
		if err != nil || u.At(1, 0) != 1 {
			t.Errorf("%s: its solution is %v (%v)", dump, u, err)
		}
	}
}

func contents(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

func TestMigrationDerivesReasonsAndKeepsAUsersObjects(t *testing.T) {
	path := restore(t, "testdata/format1.sql")
	execOn(t, path, `create table notes (job, note); insert into notes select job, 'mine' from results where state = 'failed';
		create index notes_by_job on notes (job); create view noted as select problem, note from results join notes using (job);
		create trigger annotate instead of update on results begin select 1; end;
		create view broken as select * from nowhere;
		update attempt set error_max = 2e-13, error_l2 = 1e-13, update_norm = 5e-13
			where job = (select id from job where problem = 'gaussian' and n = 3);
		update attempt set message = 'f falls to -0.3, and so on; ' ||
			'green_m = 1 is below n = 2, so the higher modes of the guess are never corrected'
			where job = (select id from job where problem = 'gaussian' and n = 2)`)
	f := openFixture(t, path)
	f.expect("select * from noted", "hole,mine")
	f.expect("select name from sqlite_master where name in ('notes_by_job', 'annotate', 'broken') order by 1", "annotate broken notes_by_job")
	f.expect("select problem, n, reason, reasons, revision from results where reason is not null order by 1, 2",
		"gaussian,2,negative_f,negative_f truncated_series,1 gaussian,3,error_at_floor,error_at_floor,1 gaussian,5,cancelled,cancelled,1 "+
			"hole,3,bad_data,bad_data,1")
	f.expect("select problem, count(order_max) from convergence group by 1", "bowl,1 gaussian,0")
}

func TestReaderOfAnEarlierFormatSeesLaterWrites(t *testing.T) {
	path := restore(t, "testdata/format1.sql")
	released, err := sql.Open("sqlite3", path+"?_journal_mode=WAL")
	must(t, err)
	defer released.Close()
	tx, err := released.Begin()
	must(t, err)
	_, err = tx.Exec("update sweep set priority = 7")
	must(t, err)

	db, err := Open(path)
	must(t, err)
	defer db.Close()
	const query = "select distinct priority, overrides from sweeps"
	if got := rowsOf(t, db, query); got != "0," {
		t.Fatalf("before the commit: %s", got)
	}
	must(t, tx.Commit())
	if got := rowsOf(t, db, query); got != "7," {
		t.Errorf("after the commit: %s", got)
	}
}

// withFunctions names a driver that can run the migrations.
const withFunctions = "sqlite3 with functions"

func init() {
	sql.Register(withFunctions, &sqlite3.SQLiteDriver{ConnectHook: sandbox.RegisterFunctions})
}

func TestReleasedMigrationIsUnchanged(t *testing.T) {
	schema := func(path string) (text string) {
		db, err := sql.Open("sqlite3", path)
		must(t, err)
		defer db.Close()
		must(t, db.QueryRow("select group_concat(sql, ';' order by name) from sqlite_master where type <> 'view'").Scan(&text))
		return strings.Join(strings.Fields(text), " ")
	}
	for format := 1; format < len(migrations); format++ {
		fresh := filepath.Join(t.TempDir(), "x.db")
		db, err := sql.Open(withFunctions, fresh)
		must(t, err)
		_, err = db.Exec(strings.Join(migrations[:format], "\n"))
		must(t, errors.Join(err, db.Close()))
		if schema(fresh) != schema(restore(t, "testdata/format"+strconv.Itoa(format)+".sql")) {
			t.Errorf("the migrations no longer give format %d: add a migration instead", format)
		}
	}
}
