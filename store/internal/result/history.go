package result

import (
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/sqltx"
)

const stepsPerInsert, valuesPerStep = 64, 6

// insertSteps[k] inserts k+1 rows: most of a statement's cost is per call.
var insertSteps = func() (statements [stepsPerInsert]string) {
	row := "(" + sqltx.Placeholders(valuesPerStep) + ")"
	for k := range statements {
		statements[k] = "INSERT INTO step VALUES " + row + strings.Repeat(", "+row, k)
	}
	return statements
}()

// History is the iterations of the attempt in one row.
type History struct {
	Attempt int64
	Steps   []solver.Step
}

// AddHistories stores the iterations of attempts.
func AddHistories(t *sqltx.Tx, histories []History) {
	args := make([]any, 0, valuesPerStep*stepsPerInsert)
	insert := func() {
		t.Exec(insertSteps[len(args)/valuesPerStep-1], args...)
		args = args[:0]
	}
	for _, h := range histories {
		var attempt any = h.Attempt // allocated once for all its steps
		for i, s := range h.Steps {
			args = append(args, attempt, int64(i+1),
				sqltx.FiniteOrNaN(s.UpdateNorm), sqltx.FiniteOrNaN(s.ResidualMax), sqltx.FiniteOrNaN(s.Lambda), int64(s.InnerIterations))
			if len(args) == cap(args) {
				insert()
			}
		}
	}
	if len(args) > 0 {
		insert()
	}
}
