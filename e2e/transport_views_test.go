package e2e

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npy"
)

func TestExportOfATransportMap(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", `save_solution: true
params: {problem: move, cells: 8}
problems: {move: {source: 1, target: 1, domain: [-1, 1, 0, 1], target_domain: [3, 4, 2, 5]}}`)
	s.run(0, "run", "s.yaml")
	s.run(0, "export", "--out", "out")
	job := s.query("select job from results")
	if got := s.read("out/solutions.csv"); !strings.HasSuffix(got, ",7,-1,1,0,1,,,"+job+"-map.npy\n") {
		t.Errorf("solutions.csv holds\n%s", got)
	}
	array, err := npy.NewReader(strings.NewReader(s.read("out/" + job + "-map.npy")))
	must(t, err)
	var values []float64
	must(t, array.Read(&values))
	if !slices.Equal(array.Header.Descr.Shape, []int{2, 9, 9}) {
		t.Fatalf("the shape is %v", array.Header.Descr.Shape)
	}
	xml, raw, _ := strings.Cut(s.read("out/"+job+".vti"), `"raw">_`)
	const side, nodes, lengthBytes = 9, 9 * 9, 8
	vectors := func(name string) (v [nodes][3]float64) {
		offset, err := strconv.Atoi(regexp.MustCompile(`Name="` + name + `".*offset="(\d+)"`).FindStringSubmatch(xml)[1])
		must(t, err)
		must(t, binary.Read(strings.NewReader(raw[offset+lengthBytes:]), binary.LittleEndian, &v))
		return v
	}
	images, moves := vectors("map"), vectors("displacement")
	for i := range nodes {
		x, y := -1+float64(i%side)/4, float64(i/side)/8
		toX, toY := 3.5+x/2, 2+3*y
		got := slices.Concat([]float64{values[i], values[nodes+i]}, images[i][:], moves[i][:])
		want := []float64{toX, toY, toX, toY, 0, toX - x, toY - y, 0}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-10 }) {
			t.Fatalf("at (%v, %v) the files hold %v, want %v", x, y, got, want)
		}
	}
}

func TestReportsOfTheTransportExamples(t *testing.T) {
	t.Parallel()
	// The lettering's edges are blurred over a cell, which counts as a difference.
	for name, mostPercent := range map[string]float64{"adapted-mesh.yaml": 5, "lens.yaml": 35} {
		s := newStudy(t)
		s.run(0, "run", example(t, name), "--set", "cells=128").says(`mass_error .*wasserstein`)
		s.run(0, "report", "--out", "r.html")
		page := s.read("r.html")
		for _, figure := range []string{"source", "target", "grid", "delivered", "solution"} {
			if !strings.Contains(page, `<figure id="`+figure+`"`) {
				t.Errorf("the report of %s lacks the figure %s", name, figure)
			}
		}
		_, caption, _ := strings.Cut(page, "It differs from the target by ")
		var percent float64
		if _, err := fmt.Sscan(strings.Replace(caption, "%", " ", 1), &percent); err != nil || percent > mostPercent {
			t.Errorf("the map of %s misses its target by %v%% (%v)", name, percent, err)
		}
	}
}

// bells is a sweep of two Gaussians that are 0.271989 apart, and too unlike for the centred scheme.
const bells = `problems: {bells: {source: "exp(-2*(x^2+y^2))", target: "exp(-8*(x^2+y^2))", domain: [-1, 1, -1, 1]}}
outputs: {middle: {at: [0, 0]}}
params: {problem: bells, cells: [16, 32, 64]}`

func TestTheCentredSchemeSendsHardDensitiesToLaguerre(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", bells)
	run := s.run(0, "run", "s.yaml", "--set", "scheme=transport", "--set", "method=newton-sqrt")
	run.says("scheme=laguerre")
	if followed := s.follow(run, 0); len(followed) != 1 {
		t.Errorf("there should be one hint:\n%s", run.text())
	}
	s.expect("select count(*) from results where scheme = 'transport' and coalesce(wasserstein_low, wasserstein_high) is null", "3")
	s.expect("select count(*) from results where scheme = 'laguerre' and status = 'converged' and reasons is null", "3")
	limits := s.run(0, "table", "--where", "scheme = 'laguerre'", "--columns", "wasserstein_limit,middle_limit", "--format", "csv")
	limit, err := strconv.ParseFloat(limits.says(`(?m)^([\d.]+),-[\d.]+`), 64)
	if err != nil || math.Abs(limit-0.271989) > 3e-4 {
		t.Errorf("the limit is %v (%v)", limit, err)
	}
}

func TestAJobThatStopsEarlyShowsItsBracket(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", bells)
	run := s.run(0, "run", "s.yaml", "--set", "scheme=laguerre", "--set", "cells=64", "--set", "max_iterations=1")
	run.says(`wasserstein_low +wasserstein_high`)
	var low, high float64
	_, err := fmt.Sscan(run.says(`max_iterations +1 +\S+ +(\S+ +\S+)`), &low, &high)
	if err != nil || !(0.25 < low && low < 0.271989 && 0.271989 < high && high < 1) {
		t.Errorf("the bracket is [%v, %v] (%v)", low, high, err)
	}
	s.run(0, "show", s.query("select job from results")).says(`wasserstein_low +0\.2.*\n +wasserstein_high +0\.`)
	s.run(0, "export", "--out", "out")
	if !strings.Contains(s.read("out/results.csv"), "wasserstein_low,wasserstein_high") {
		t.Error("results.csv lacks the bracket")
	}
}

func TestViewsNeedNoDataFile(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	picture, err := os.ReadFile(example(t, "images/front.png"))
	must(t, err)
	s.write("f.png", string(picture))
	s.write("s.yaml", "save_solution: true\nparams: {problem: drawn, cells: 16, method: auto}\n"+
		"problems: {drawn: {f: {file: f.png}, boundary: x^2 + y^2}}")
	s.run(0, "run", "s.yaml")
	must(t, os.Remove(s.path("f.png")))
	s.run(0, "report", "--out", "r.html")
	if !strings.Contains(s.read("r.html"), `<figure id="determinant"`) {
		t.Error("the report lacks the determinant")
	}
	s.run(0, "export", "--out", "out")
	job := s.query("select job from results")
	s.holds("out", slices.Concat(exportedViews, []string{"solutions.csv", job + ".npy", job + ".vti"})...)
}

func TestAnOutputWinsOverANewColumnOfItsName(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", `problems: {move: {source: 1 + x, target: 1}}
params: {problem: move, cells: 8, scheme: laguerre}
outputs: {wasserstein_high: {integral: "7"}, f_roughness: {integral: "8"}}`)
	header, _, _ := strings.Cut(s.run(0, "run", "s.yaml", "--format", "csv").stdout.String(), "\n")
	if strings.Count(header+",", "wasserstein_high,") != 1 {
		t.Errorf("the summary has the columns %s", header)
	}
	s.run(0, "query", "--format", "csv", "select round(wasserstein_high), round(f_roughness), wasserstein_low < 1 from study").says("7,8,1")
}
