package report

import (
	"context"
	"fmt"
	"math"
	"slices"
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

// A cause is a status and a condition on results, either of which may be empty, with the
// parameters to change.
type cause struct {
	status     solver.Status
	test, text string
	set        []string
}

func (c cause) where() string {
	parts := []string{"status = '" + string(c.status) + "'", c.test}
	if c.status == "" {
		parts[0] = "status <> 'converged'"
	}
	return strings.TrimSuffix(strings.Join(parts, " and "), " and ")
}

// causes gives a job the first that it meets. Their changes may use ten times the greatest
// max_iterations, and a tolerance above the greatest update, among the jobs of the cause.
var causes = func() []cause {
	list := []cause{
		{"", "f_min < 0", "did not converge where f < 0, as the equation is not elliptic there", nil},
		{solver.WrongBranch, "green_m < n", "ended on the wrong branch, with green_m below n", []string{"green_m=default"}},
		{solver.MaxIterations, "message like '%little progress%' and method = 'auto'", "reached max_iterations with little progress, even with auto", nil},
		{solver.MaxIterations, "message like '%little progress%' and method <> 'auto'", "reached max_iterations with little progress", []string{"method=auto"}},
		{solver.MaxIterations, "", "reached max_iterations", []string{"max_iterations=$iterations"}},
		{solver.Stagnated, "", "stagnated at the rounding floor, above tol", []string{"tol=$tol"}},
		{solver.LinearFailure, "method like 'newton%'", "had a Newton step that could not be solved", []string{"method=newton-sqrt", "linear=direct"}},
		{solver.LinearFailure, "", "had a linear solve fail", []string{"method=auto"}},
	}
	for _, m := range [][2]solver.Method{
		{solver.LScheme, solver.Guarded}, {solver.Guarded, solver.Local}, {solver.Local, solver.Auto},
		{solver.Newton, solver.NewtonSqrt}, {solver.NewtonSqrt, solver.Auto},
	} {
		name, set := string(m[0]), []string{"method=" + string(m[1])}
		list = append(list, cause{solver.Diverged, "method = '" + name + "'", "diverged with " + name, set},
			cause{solver.WrongBranch, "method = '" + name + "'", "ended on the wrong branch with " + name, set})
	}
	return append(list, cause{text: "did not converge with auto, so the problem may have no solution"})
}()

// Advise groups a sweep's unconverged jobs by cause, the commonest first. It passes over those from
// which a rerun has derived another.
func Advise(ctx context.Context, db *store.DB, s store.Summary) (advice []Advice, err error) {
	if s.Statuses[solver.Converged] == s.Done {
		return nil, nil
	}
	var choice strings.Builder
	for i, c := range causes {
		fmt.Fprintf(&choice, " WHEN %s THEN %d", c.where(), i)
	}
	t, err := table.Read(db.Query(ctx, `SELECT CASE`+choice.String()+` END, count(*), max(max_iterations), max(update_norm)
		FROM results WHERE sweep = ? AND status <> 'converged'
			AND job NOT IN (SELECT hash FROM replacement r JOIN job j ON j.id = r.original WHERE r.sweep = ?)
		GROUP BY 1 ORDER BY 1`, s.Name, s.ID))
	for i, row := range t.Rows {
		c := causes[row[0].Int()]
		a, where := Advice{Jobs: row[1].Int(), Cause: c.text}, c.where()
		for _, earlier := range t.Rows[:i] {
			e := causes[earlier[0].Int()]
			if (e.status == "" || e.status == c.status) && !strings.HasPrefix(e.test, "method =") { // they may overlap
				where += " and (" + e.test + ") is not true"
			}
		}
		if c.set != nil {
			a.Rerun = []string{"--where", where}
		}
		figures := strings.NewReplacer("$iterations", fmt.Sprint(min(10*row[2].Int(), 10_000_000)),
			"$tol", fmt.Sprintf("1e%.0f", math.Ceil(math.Log10(3*row[3].Number()))))
		for _, change := range c.set {
			a.Rerun = append(a.Rerun, "--set", figures.Replace(change))
		}
		advice = append(advice, a)
	}
	slices.SortStableFunc(advice, func(a, b Advice) int { return b.Jobs - a.Jobs })
	return advice, err
}
