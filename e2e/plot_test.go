package e2e

import (
	"html"
	"os"
	"strings"
	"testing"
)

func TestFiguresShowTheFileAsItStands(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	read := func(name string) string {
		data, err := os.ReadFile(s.path(name))
		must(t, err)
		return html.UnescapeString(string(data))
	}
	s.write("s.yaml", "params: {cells: [8, 16], eta: [1.25, 1.5]}")
	s.run(0, "run", "s.yaml")
	s.write("s.yaml", "params: {cells: [8, 16], eta: [1.5, 1.75]}\noutputs: {middle: {at: [0.5, 0.5]}}")
	s.run(0, "run", "s.yaml")
	for _, command := range [][]string{{"plot", "--out", "a/x.svg"}, {"report", "--out", "x.html"}} {
		s.run(0, command...).says("2 older jobs")
		if file := read(command[2]); strings.Contains(file, "= 1.25<") || !strings.Contains(file, "= 1.75<") {
			t.Errorf("%s shows the wrong jobs", command[0])
		}
		s.run(0, append(command, "--all")...)
		if !strings.Contains(read(command[2]), "= 1.25<") {
			t.Errorf("%s --all leaves out the older jobs", command[0])
		}
	}
	s.run(0, "plot", "--where", "eta = 1.5", "--no-title", "--size", "200x150pt", "--out", "x.svg")
	file := read("x.svg")
	if !strings.Contains(file, `width="200pt" height="150pt"`) || strings.Contains(file, "gaussian") || strings.Contains(file, "1.75<") {
		t.Errorf("got %s", file)
	}

	s.run(2, "plot", "--y", "eror_l2").says("did you mean error_l2")
	s.run(2, "plot", "--y", "method").says("nothing to draw.*without a number for method")
	s.run(2, "plot", "--where", "n > 100").says("nothing to draw")
	s.run(2, "plot", "--where", "n >").says("syntax error")
	s.run(2, "plot", "--size", "4x3").says("mm, cm, in or pt")
	s.run(2, "plot", "--out", s.db).says(`\.pdf, \.svg or \.png`)
	if _, err := os.Stat(s.path("plot.pdf")); err == nil {
		t.Error("a plot that failed left a file")
	}

	d := s.start("coordinator", "serve", "--cores", "1", "--http", "127.0.0.1:0").dashboard()
	jobs := d.get("sweep?name=s").is(200, "leave out 2 jobs").links("./job")
	if len(jobs) != 4 {
		t.Fatalf("the dashboard lists %d jobs", len(jobs))
	}
	output := s.run(0, "query", "select job, value from outputs where value is not null limit 1", "--format", "csv").records()[1]
	d.get("job?id="+output[0]).is(200, "<dt>middle</dt><dd>"+output[1]+"<")
	d.get("plot?sweep=s&name=output-middle").is(200, "middle")
	if jobs := d.get("sweep?name=s&all=1").links("./job"); len(jobs) != 6 {
		t.Errorf("with all=1 the dashboard lists %d jobs", len(jobs))
	}
}

func TestPlotOfOneJob(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	const file = "problems: {move: {source: 1 + x, target: 1}}\nparams: {problem: move, cells: 8}\n"
	s.write("s.yaml", file)
	s.run(0, "run", "s.yaml")
	id := s.run(0, "table", "--columns", "job", "--format", "csv").records()[1][0]
	s.run(2, "plot", "--job", id).says("no saved solution.*save_solution: true")
	s.write("s.yaml", file+"save_solution: true")
	s.run(0, "run", "s.yaml")
	s.write("later.yaml", "params: {cells: 8}")
	s.run(0, "run", "later.yaml")
	s.run(0, "plot", "--job", id[:6]).says("potential")
	s.run(0, "plot", "--job", id, "--field", "grid", "--out", "grid.svg").says("regular grid of 8 cells")
	if data, err := os.ReadFile(s.path("grid.svg")); err != nil || !strings.Contains(string(data), "move, cells = 8") {
		t.Errorf("the grid lacks its title (%v)", err)
	}
	s.run(2, "plot", "--job", id, "--field", "determinant").says("source, target, grid, delivered, solution, history")
	s.run(2, "plot", "later", "--job", id).says("has no job")
	s.run(2, "plot", "--job", id, "--y", "n").says("cannot go with --y")
	s.run(2, "plot", "--field", "grid").says("with --job")
}
