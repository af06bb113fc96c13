package store

import "github.com/masweep/masweep/store/internal/sqltx"

// Merge and Remove work from the declarations here and from the tables' own lists of columns. A
// new column needs no change to them unless it refers to a row. A test fails until a new table is declared.

// references gives, for each name of a column that holds a row's id, the table of that row.
var references = map[string]string{
	"sweep": "sweep", "job": "job", "original": "job", "rerun_of": "job", "attempt": "attempt", "result": "attempt", "worker": "worker",
}

// detail is a table whose rows belong to one job or attempt, and are merged and removed with it.
type detail struct {
	table string
	owner string // the table of the job or attempt, and the column that refers to it
	key   string // tells an owner's rows apart if each stands alone; empty if they form one whole
}

var details = []detail{{"step", "attempt", ""}, {"solution", "job", ""}, {"output_value", "job", "definition"}, {"job_file", "job", ""}}

// columnsOf returns the names of a table's columns.
func (t *txn) columnsOf(table string) (names []string) {
	if t.Err == nil {
		names, t.Err = sqltx.Column[string](t.Ctx, t.Conn, "SELECT name FROM pragma_table_info(?, 'main')", table)
	}
	return names
}
