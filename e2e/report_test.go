package e2e

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestCookbook(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	// A coarse finest mesh, a diverged job and its rerun give every query something to find.
	s.run(0, "run", example(t, "quickstart.yaml"), "--set", "n=[25, 50]")
	s.write("far.yaml", "params: {n: 50, guess: saddle}")
	s.run(0, "run", "far.yaml")
	s.run(0, "rerun", "--unconverged", "--set", "method=local")

	page, err := os.ReadFile("../docs/cookbook.md")
	must(t, err)
	queries := regexp.MustCompile("(?s)```sql\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(queries) < 8 {
		t.Fatalf("the cookbook has %d queries", len(queries))
	}
	_, noShell := exec.LookPath("sqlite3")
	if noShell != nil {
		t.Log("sqlite3 is not installed, so only the coordinator runs the queries")
	}
	for _, match := range queries {
		rows := len(s.run(0, "query", match[1], "--format", "csv").records()) - 1
		if rows < 1 {
			t.Errorf("no rows from:\n%s", match[1])
		}
		if noShell == nil {
			if got := len(s.start("sqlite3", "-csv", s.db, match[1]).exits(0).records()); got != rows {
				t.Errorf("sqlite3 gives %d rows, not %d, from:\n%s", got, rows, match[1])
			}
		}
	}
}

func TestSummaryStaysShort(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: [2, 3, 5], eta: {from: 0.1, to: 2, count: 1000}, max_iterations: 30}")
	if out := s.run(0, "run", "s.yaml").stdout.String(); strings.Count(out, "\n") > 55 || !strings.Contains(out, "order_max") {
		t.Errorf("the summary is:\n%s", out)
	}
	s.run(0, "query", "select 'a_b & 100%' as [x#], 1.5e-7 as y", "--format", "latex").
		says(`(?s)^\\begin\{tabular\}\{lr\}.*x\\# .*a\\_b \\& 100\\% & \$1.5\\times10\^\{-7\}\$ \\\\\n.*\\end\{tabular\}`)
}

func TestReport(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", `
name: ../<script>alert(1)</script>
params: {problem: oscillating, n: [10, 20], l: [2, 4], eta: [1.1, 1.5], method: [lscheme, guarded]}
save_solution: true`)
	s.run(0, "run", "s.yaml")
	s.run(2, "report", "--out", s.db).says("not an HTML file")
	s.run(0, "report", "--out", "a #1/r.html", "--plots", "plots")
	page, err := os.ReadFile(s.path("a #1/r.html"))
	must(t, err)
	if found := regexp.MustCompile(`<script|(src|href)="[^d#]`).Find(page); found != nil {
		t.Errorf("the page has a script, or needs another file: %s", found)
	}
	plots := []string{"error", "time", "iterations-n", "iterations-eta", "iterations-l", "history", "map", "solution", "error-field"}
	const leastBytes = 1000
	for _, name := range plots {
		for _, file := range []string{name + ".svg", name + ".pdf", name + ".png"} {
			info, err := os.Stat(s.path("plots/" + file))
			if err != nil || info.Size() < leastBytes || !strings.Contains(string(page), `download="`+file) {
				t.Errorf("%s is missing from the folder (%v) or the page", file, err)
			}
		}
	}
}

func TestReportOfASweepWithoutResults(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: [900, 1000], linear: green-dense}")
	s.run(1, "run", "s.yaml")
	s.run(0, "report")
	if page, err := os.ReadFile(s.path("report.html")); err != nil || !strings.Contains(string(page), "1 failed: it needs 7.3 TiB") {
		t.Errorf("the report does not say why (%v)", err)
	}
}
