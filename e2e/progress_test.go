package e2e

import (
	"net/http"
	"regexp"
	"strconv"
	"testing"
)

func TestLongSolveShowsItsProgress(t *testing.T) {
	t.Parallel()
	const progress = `n = 250, \d+s, iteration (\d+), update norm \d\.\d\de`
	s := newStudy(t)
	s.write("s.yaml", slowSweep(1, endless))
	s.write("sharing.yaml", slowSweep(1, endless))
	run := s.start("coordinator", "run", "s.yaml", "--cores", "1", "--http", "127.0.0.1:0")
	first, err := strconv.Atoi(run.says("1 running; job [0-9a-f]{12}: " + progress))
	must(t, err)
	eventually(t, func() (bool, string) {
		status := s.runUntilItSays("Running job", "status", "--format", "csv").exits(0)
		if rows := status.records(); len(rows) != 2 {
			t.Fatalf("the CSV is %q", rows)
		}
		latest, err := strconv.Atoi(status.says("Running job [0-9a-f]{12}: " + progress))
		return err == nil && latest > first, status.text()
	})
	s.run(0, "submit", "sharing.yaml")
	d := run.dashboard()
	for _, route := range []string{"", "sweep?name=s", "sweep?name=sharing", "job?id=" + s.query("select distinct job from results")} {
		if page := d.shows(route, ", update norm "); !regexp.MustCompile(progress).MatchString(page.body) {
			t.Errorf("/%s shows no progress:\n%s", route, page.body)
		}
	}
}

func TestSQLBoxFollowsAMovedDatabase(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	serve := s.start("coordinator", "serve", "--http", "127.0.0.1:0")
	d := serve.dashboard()
	s.start("sh", "-c", "mv masweep.db moved.db").exits(0)
	serve.says("moved.db, so name that with --db")
	d.sql("select count(*) + 42 from sweeps", "csv").is(http.StatusOK, "\n42")
}
