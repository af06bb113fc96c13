package e2e

import (
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestSlipsGetTheSpellingThatWorks(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("study.yaml", "name: other\nparams: {n: 3}")
	s.run(0, "run", "study.yaml")
	for _, c := range []struct {
		status int
		args   []string
		want   string
	}{
		{2, []string{"status", "--fromat", "csv"}, "did you mean --format"},
		{2, []string{"status", "-format", "csv"}, "did you mean --format"},
		{2, []string{"run", "study.yaml", "--max_jobs", "5"}, "did you mean --max-jobs"},
		{2, []string{"report", "--output", "r.html"}, "did you mean --out"},
		{2, []string{"status", "--plots", "p"}, "a flag of report"},
		{2, []string{"run", "study.yaml", "--dry-run"}, "coordinator plan"},
		{2, []string{"stauts"}, `\tstatus`},
		{2, []string{"sql", "select 1"}, `\tquery`},
		{0, []string{"report", "study.yaml"}, "wrote report.html"},
		{0, []string{"cancel", "./study.yaml"}, "other"},
		{0, []string{"query", ".tables"}, `(?s)attempts\nconvergence\nhistory\n.*sweeps`},
		{0, []string{"query", ".schema"}, `convergence +order_max`},
		{0, []string{"query", ".schema history"}, `history +lambda`},
		{2, []string{"query", ".schema histroy"}, `did you mean history`},
		{2, []string{"query", "show tables"}, `\.tables`},
		{2, []string{"query", "select * from result"}, "did you mean results"},
		{2, []string{"query", "select r.eror_max from results r"}, `did you mean error_max\?`},
		{2, []string{"query", "select order_max from results"}, "a column of convergence"},
		{2, []string{"query", "select oder_l2 from sweeps"}, "order_l2, a column of convergence"},
		{2, []string{"rerun", "--where", "iteratons > 1"}, `did you mean iterations\?`},
		{0, []string{"query", `select "eror_max" from results`}, `warning: "eror_max" .*did you mean error_max`},
		{0, []string{"query", `select n from results where status = "converged"`}, `(?s)3\n.*write 'converged'`},
		{0, []string{"rerun", "--where", `"eror_max" < 1`}, `did you mean error_max`},
	} {
		s.run(c.status, c.args...).says(c.want)
	}
	if text := s.run(0, "query", `select "n" as "a ""b""", '"x"' from "results" -- "y"`).stderr.String(); text != "" {
		t.Errorf("sound quotes gave %s", text)
	}
}

func TestCloseValuesPrintApart(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: [4, 8], eta: [1.1234561, 1.1234562]}")
	summary := s.run(0, "run", "s.yaml").text()
	s.run(0, "report", "--plots", "figs")
	d := s.start("coordinator", "serve", "--http", "127.0.0.1:0").dashboard()
	_, list, _ := strings.Cut(d.get("sweep?name=s").body, `id="list"`)
	for _, text := range []string{summary, s.run(0, "query", "select eta from results").text(), s.read("figs/iterations-n.svg"), list} {
		if !strings.Contains(text, "1.1234561") || !strings.Contains(text, "1.1234562") {
			t.Errorf("the values print alike in:\n%.2000s", text)
		}
	}
	d.get("job?id="+s.query("select job from results order by eta limit 1")).is(200, "1.1234561")
}

func TestPlotsReplaceOnlyAnEarlierReports(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("a.yaml", "params: {n: [4, 8]}")
	s.write("b.yaml", "params: {n: 5}")
	s.run(0, "run", "a.yaml")
	s.run(0, "report", "--plots", "figs")
	s.write("figs/mine.png", "mine")
	s.write("figs/history.svg", "edited")
	s.run(0, "run", "b.yaml")
	report := s.run(0, "report", "--plots", "figs")
	report.says("1 picture not from this report, such as mine.png")
	kept := report.says(`are kept in (\S+)`)
	s.holds("figs", ".masweep-plots", "history.pdf", "history.png", "history.svg", "mine.png", filepath.Base(kept))
	if s.read(filepath.Join(kept, "history.svg")) != "edited" {
		t.Error("the edited plot is lost")
	}
}

func TestLaTeXCompiles(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: 3}")
	s.run(0, "run", "s.yaml")
	table := s.run(0, "query", "--format", "latex", "select sigma as σ, 'Ampère ‖∇u‖² ≤ 10⁻³ µm, ½ Å' as [λ_max], "+
		`'中文 😀 ǻ ą \ ~^#$%&{}[*] -- ?`+"`' as \"L₂\" from results")
	table.says(`\$\\sigma\$`)
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("pdflatex is not installed")
	}
	s.write("t.tex", `\documentclass{article}\begin{document}`+table.stdout.String()+`\end{document}`)
	s.start("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "t.tex").exits(0)
}

func TestHangupStopsInGoodOrder(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", slowSweep(1, endless))
	coordinator, err := programs["coordinator"]()
	must(t, err)
	serve := s.start("nohup", coordinator, "serve", "--listen", "127.0.0.1:0")
	worker := s.start("worker", "--nats", serverURL(serve), "--token-file", serve.says(`--token-file (\S+)`))
	serve.signal(syscall.SIGHUP)
	s.run(0, "submit", "s.yaml")
	s.await("select running from sweeps", "1")
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("the tests run under nohup, which the worker inherits")
	}
	worker.signal(syscall.SIGHUP).signal(syscall.SIGHUP).exits(0)
	s.await("select outcome from attempts", "interrupted")
	serve.signal(syscall.SIGTERM).exits(0)

	run := s.start("coordinator", "run", "s.yaml")
	s.await("select running from sweeps", "1")
	run.signal(syscall.SIGHUP).exits(130)
	s.expect("select distinct outcome from attempts", "interrupted")
}
