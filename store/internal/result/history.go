package result

import (
	"fmt"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/sqltx"
)

const stepsPerInsert = 32

// insertSteps[k] inserts k+1 rows: most of a statement's cost is per call.
var insertSteps = func() (statements [stepsPerInsert]string) {
	for k := range statements {
		rows := make([]string, k+1)
		for i := range rows {
			rows[i] = fmt.Sprintf("(?1, ?2 + %d, ?, ?, ?, ?)", i+1)
		}
		statements[k] = "INSERT INTO step VALUES " + strings.Join(rows, ", ")
	}
	return statements
}()

// AddHistory stores the iterations of an attempt.
func AddHistory(t *sqltx.Tx, attempt int64, history []solver.Step) {
	for done := 0; done < len(history); done += stepsPerInsert {
		steps := history[done:min(done+stepsPerInsert, len(history))]
		const sharedValues, valuesPerStep = 2, 4
		args := append(make([]any, 0, sharedValues+valuesPerStep*len(steps)), attempt, int64(done))
		for _, s := range steps {
			args = append(args, sqltx.FiniteOrNaN(s.UpdateNorm), sqltx.FiniteOrNaN(s.ResidualMax), sqltx.FiniteOrNaN(s.Lambda),
				int64(s.InnerIterations))
		}
		t.Exec(insertSteps[len(steps)-1], args...)
	}
}
