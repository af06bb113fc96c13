package e2e

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// tryQuery returns rows as lines of fields with commas between, numbers in full.
func (s *study) tryQuery(sql string) (string, error) {
	db, err := store.Open(s.path(s.db))
	if err != nil {
		return "", err
	}
	defer db.Close()
	t, err := table.Read(db.Query(context.Background(), sql))
	lines := make([]string, len(t.Rows))
	for i, row := range t.Rows {
		fields := make([]string, len(row))
		for k, cell := range row {
			fields[k] = cell.Exact()
		}
		lines[i] = strings.Join(fields, ",")
	}
	return strings.Join(lines, "\n"), err
}

func (s *study) query(sql string) string {
	s.t.Helper()
	text, err := s.tryQuery(sql)
	must(s.t, err)
	return text
}

func (s *study) number(sql string) float64 {
	s.t.Helper()
	x, err := strconv.ParseFloat(s.query(sql), 64)
	must(s.t, err)
	return x
}

func (s *study) expect(sql, want string) {
	s.t.Helper()
	if got := s.query(sql); got != want {
		s.t.Fatalf("%s\ngot:\n%.2000s\nwant:\n%.2000s", sql, got, want)
	}
}

// await waits until a query gives the wanted rows.
func (s *study) await(sql, want string) {
	s.t.Helper()
	eventually(s.t, func() (bool, string) {
		got, err := s.tryQuery(sql)
		return err == nil && got == want, fmt.Sprintf("%s gives %q (%v), want %q", sql, got, err, want)
	})
}

// runUntilItSays repeats a command until it prints a match. Those that ask a coordinator allow it only a moment to answer.
func (s *study) runUntilItSays(pattern string, args ...string) (p *process) {
	s.t.Helper()
	eventually(s.t, func() (bool, string) {
		p = s.start("coordinator", args...).ends()
		return regexp.MustCompile(pattern).MatchString(p.text()), fmt.Sprintf("%q says %s", args, p.text())
	})
	return p
}

// statusSays waits until the status command prints a match of the pattern.
func (s *study) statusSays(pattern string) {
	s.t.Helper()
	s.runUntilItSays(pattern, "status").exits(0)
}

// doneOnce checks that there are so many jobs, and that each has had exactly one result.
func (s *study) doneOnce(jobs int) {
	s.t.Helper()
	s.expect("select count(distinct job), sum(state <> 'done') from results", fmt.Sprint(jobs, ",0"))
	s.expect("select count(*), count(distinct job) from attempts where outcome = 'done'", fmt.Sprint(jobs, ",", jobs))
	s.expect("select count(*) from attempts where outcome = 'running'", "0")
	s.expect("select count(*) from history", s.query("select sum(iterations) from attempts"))
}

// slowSweep describes jobs that each run for so many iterations, of about 0.15 ms.
func slowSweep(jobs, iterations int) string {
	return fmt.Sprintf("params: {n: 250, eta: {from: 100001, to: %d, step: 1}, max_iterations: %d}\n", 100000+jobs, iterations)
}

// endless is more iterations than any test waits for.
const endless = 10_000_000

// numbers selects all that must not depend on where or when a job ran.
const numbers = `select job, status, iterations, update_norm, residual_max, error_max, error_l2, u_min, f_min,
	(select sum(update_norm * iteration) from history h where h.job = r.job) from results r order by job`

// quietRun holds the numbers of a sweep that ran undisturbed, or none until it has.
type quietRun struct {
	sync.Mutex
	numbers string
}

// quietRuns maps the text of a sweep file to its *quietRun, since many tests disturb the same sweep.
var quietRuns sync.Map

// quietNumbers returns the numbers of an undisturbed run of a sweep that needs no other file.
func (s *study) quietNumbers(sweep string) string {
	s.t.Helper()
	entry, _ := quietRuns.LoadOrStore(sweep, &quietRun{})
	run := entry.(*quietRun)
	run.Lock()
	defer run.Unlock()
	if run.numbers == "" {
		quiet := newStudy(s.t)
		quiet.write("quiet.yaml", sweep)
		quiet.run(0, "run", "quiet.yaml")
		run.numbers = quiet.query(numbers)
	}
	return run.numbers
}

// retriesLine makes no difference to an undisturbed run.
var retriesLine = regexp.MustCompile(`(?m)^retries: \d+$`)

// matchesQuietRun checks the results against those of an undisturbed run of the file.
func (s *study) matchesQuietRun(file string) {
	s.t.Helper()
	s.expect(numbers, s.quietNumbers(retriesLine.ReplaceAllString(s.read(file), "")))
}

// secondsRunning is the age of an attempt, in SQL.
const secondsRunning = "(julianday('now') - julianday(started_at)) * 86400"
