package report

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/masweep/masweep/internal/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// Advice is about the jobs that did not converge for one cause.
type Advice struct {
	Jobs  int
	Cause string   // completes "3 jobs ..."
	Rerun []string // the flags of a rerun that would help, if one would
}

// A cause is a condition on results, with the parameters to change.
type cause struct {
	where, text string
	set         []string
}

const (
	negativeF = "f_min < 0"
	truncated = "status = 'wrong_branch' and green_m < n"
)

// causes gives a job the first that it meets. Their changes may use the greatest max_iterations
// and a tolerance above the greatest update, among the jobs of the cause.
var causes = func() []cause {
	list := []cause{
		{negativeF, "did not converge where f < 0, as the equation is not elliptic there", nil},
		{truncated, "ended at a root that is not convex, with green_m below n", []string{"green_m=default"}},
		{"status = 'max_iterations'", "reached max_iterations", []string{"max_iterations=$iterations"}},
		{"status = 'stagnated'", "stagnated at the rounding floor, above tol", []string{"tol=$tol"}},
		{"status = 'linear_failure' and method like 'newton%'", "had a Newton step that could not be solved", []string{"method=newton-sqrt", "linear=direct"}},
		{"status = 'linear_failure'", "had a linear solve fail", []string{"method=auto"}},
	}
	for _, c := range []cause{{where: "diverged", text: "diverged"}, {where: "wrong_branch", text: "ended on the wrong branch"}} {
		for _, m := range [][2]solver.Method{
			{solver.LScheme, solver.Guarded}, {solver.Guarded, solver.Local}, {solver.Local, solver.Auto},
			{solver.Newton, solver.NewtonSqrt}, {solver.NewtonSqrt, solver.Auto},
		} {
			list = append(list, cause{fmt.Sprintf("status = '%s' and method = '%s'", c.where, m[0]), c.text + " with " + string(m[0]), []string{"method=" + string(m[1])}})
		}
	}
	return append(list, cause{"1", "did not converge with auto, so the problem may have no solution", nil})
}()

// Advise groups a sweep's unconverged jobs by cause, the commonest first. It passes over those from
// which a rerun has derived another.
func Advise(ctx context.Context, db *store.DB, s store.Summary) (advice []Advice, err error) {
	if s.Statuses[solver.Converged] == s.Done {
		return nil, nil
	}
	var choice strings.Builder
	for i, c := range causes {
		fmt.Fprintf(&choice, " WHEN %s THEN %d", c.where, i)
	}
	t, err := table.Read(db.Query(ctx, `SELECT CASE`+choice.String()+` END, count(*), max(max_iterations), max(update_norm)
		FROM results WHERE sweep = ?1 AND status <> 'converged'
			AND job NOT IN (SELECT rerun_of FROM results WHERE sweep = ?1 AND rerun_of IS NOT NULL)
		GROUP BY 1 ORDER BY 2 DESC, 1`, s.Name))
	var others string // keeps the jobs of the first two causes out of the later ones
	for _, row := range t.Rows {
		if i := row[0].Int(); i < 2 {
			others += " and (" + causes[i].where + ") is not true"
		}
	}
	for _, row := range t.Rows {
		c := causes[row[0].Int()]
		a := Advice{Jobs: row[1].Int(), Cause: c.text}
		if c.where != truncated {
			c.where += others
		}
		figures := strings.NewReplacer("$iterations", fmt.Sprint(min(10*row[2].Int(), 10_000_000)),
			"$tol", fmt.Sprintf("1e%.0f", math.Ceil(math.Log10(3*row[3].Number()))))
		for i, change := range c.set {
			if i == 0 {
				a.Rerun = []string{"--where", c.where}
			}
			a.Rerun = append(a.Rerun, "--set", figures.Replace(change))
		}
		advice = append(advice, a)
	}
	return advice, err
}
