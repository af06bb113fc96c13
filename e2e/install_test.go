//go:build install

// These tests are slow, and need git and Python with NumPy and VTK: go test -tags install -run Install ./e2e

package e2e

import (
	"bytes"
	"fmt"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
)

// script runs shell commands in the study's folder, with the repository in $ROOT and no time limit.
func (s *study) script(text string) string {
	s.t.Helper()
	root, err := filepath.Abs("..")
	must(s.t, err)
	cmd := exec.Command("bash", "-euc", text)
	cmd.Dir, cmd.Env = s.dir, s.with("ROOT="+root).env
	out, err := cmd.CombinedOutput()
	if err != nil {
		s.t.Fatalf("%s: %v\n%s", text, err, out)
	}
	return string(out)
}

func TestInstallRelease(t *testing.T) {
	s := newStudy(t)
	s.script(`"$ROOT/scripts/release" v9.8.7 . && sha256sum -c SHA256SUMS && for a in *.tar.gz; do tar -xzf "$a"; done`)
	for _, target := range []string{"linux-amd64", "linux-arm64", "darwin-amd64", "darwin-arm64"} {
		built := s.script("go version -m masweep-worker-v9.8.7-" + target + "/worker")
		system, arch, _ := strings.Cut(target, "-")
		for _, setting := range []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + arch} {
			if !strings.Contains(built, setting) {
				t.Errorf("the worker for %s lacks %s", target, setting)
			}
		}
	}
	program := func(name string) string {
		return s.path("masweep-" + name + "-v9.8.7-" + runtime.GOOS + "-" + runtime.GOARCH + "/" + name)
	}
	s.start(program("worker"), "--version").exits(0).says("v9.8.7")
	s.start(program("coordinator"), "init").exits(0)
	s.start(program("coordinator"), "run", "study.yaml").exits(0)
	s.expect("select distinct version from results", "v9.8.7")

	unpacked := filepath.Dir(program("coordinator"))
	s.script(`cd "` + unpacked + `" && diff -r "$ROOT/docs" docs && test -f examples/images/lettering.png`)
	first := s.script(`cd "` + unpacked + `" && eval "$(grep -o -m 1 '\./coordinator run [a-z/.]*' README.md)"`)
	if !strings.Contains(first, "quickstart: 32 of 32 jobs done (32 converged)") {
		t.Errorf("in the archive, the README's first example prints:\n%s", first)
	}
}

func TestInstallWithoutACompilerSaysSo(t *testing.T) {
	s := newStudy(t)
	s.script(`CGO_ENABLED=0 GOBIN="$PWD" go install -C "$ROOT" ./cmd/coordinator`)
	s.start(s.path("coordinator"), "init").exits(0)
	s.start(s.path("coordinator"), "run", "study.yaml").exits(1).says("needs a C compiler")
}

func TestInstalledNumPyRunsTheManualsExample(t *testing.T) {
	s := newStudy(t)
	s.write("s.yaml", tilted)
	s.run(0, "run", "s.yaml", "--set", "n=5", "--set", "save_solution=true")
	s.run(0, "export", "--out", "results")
	out := s.script(`sed -n '/^...python$/,/^...$/p' "$ROOT/docs/export.md" | sed '1d;$d' | /usr/bin/python3`)
	if want := s.query("select job from results") + " is least at 1.0 0.25\n"; out != want {
		t.Errorf("got %q, want %q", out, want)
	}
}

func TestInstalledNumPyMakesTheManualsLens(t *testing.T) {
	const bins, mostMisplaced = 32, 0.05
	s := newStudy(t)
	s.run(0, "run", example(t, "lens.yaml"), "--set", "cells=256")
	s.run(0, "export", "--out", "results")
	traced := strings.Fields(s.script(fmt.Sprintf(`{
		sed -n '/^...python$/,/^...$/p' "$ROOT/docs/transport.md" | sed '1d;$d'
		cat "$ROOT/e2e/testdata/trace.py"
		echo 'print(*light(%d, %[1]d).flat)'
	} | /usr/bin/python3`, bins)))
	arrived := 0.0
	for i, want := range sharesOfLight(t, example(t, "images/lettering.png"), bins) {
		got, err := strconv.ParseFloat(traced[i], 64)
		must(t, err)
		arrived += min(got, want)
	}
	t.Logf("%.2f%% of the rays are misplaced", 100*(1-arrived))
	if !(1-arrived < mostMisplaced) {
		t.Error("that is too many")
	}
}

// sharesOfLight divides a grey picture into so many bins a side, from the top row down.
func sharesOfLight(t *testing.T, path string, bins int) []float64 {
	file, err := os.ReadFile(path)
	must(t, err)
	picture, err := png.Decode(bytes.NewReader(file))
	must(t, err)
	size := picture.Bounds().Size()
	shares, total := make([]float64, bins*bins), 0.0
	for k := range size.Y {
		for j := range size.X {
			grey, _, _, _ := picture.At(j, k).RGBA()
			row, column := k*bins/size.Y, j*bins/size.X
			shares[row*bins+column] += float64(grey)
			total += float64(grey)
		}
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares
}

// ParaView reads a .vti file with this reader, and draws what the surface filter gives. In 2-D that
// filter ignores hidden nodes, so the manual says to apply a threshold first.
func TestInstalledVTKReadsTheSolutions(t *testing.T) {
	s := newStudy(t)
	s.write("s.yaml", shapes)
	s.run(0, "run", "s.yaml")
	s.run(0, "export", "--out", "results")
	s.write("check.py", `
import csv
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkThreshold
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

for row in csv.DictReader(open("results/solutions.csv")):
    reader = vtkXMLImageDataReader()
    reader.SetFileName("results/" + row["job"] + ".vti")
    reader.Update()
    image, array = reader.GetOutput(), np.load("results/" + row["file"])
    u = vtk_to_numpy(image.GetPointData().GetScalars())
    np.testing.assert_array_equal(u, array.ravel())
    x, y, z = np.array([image.GetPoint(i) for i in range(len(u))]).T
    exact = (x - 1)**2 + 2 * (y - 0.25)**2 + (3 * z**2 + x * z if array.ndim == 3 else 0)
    assert np.nanmax(abs(u - exact)) < 1e-8
    assert [bool(image.IsPointVisible(i)) for i in range(len(u))] == list(~np.isnan(u))
    threshold = vtkThreshold()
    threshold.SetInputData(image)
    threshold.Update()
    surface = vtkDataSetSurfaceFilter()
    surface.SetInputData(image if array.ndim == 3 else threshold.GetOutput())
    surface.Update()
    drawn = surface.GetOutput()
    corners = vtk_to_numpy(drawn.GetPolys().GetConnectivityArray())
    assert len(corners) and np.isfinite(vtk_to_numpy(drawn.GetPointData().GetArray("u"))[corners]).all()
    print(array.ndim, np.isnan(u).any())
`)
	if got, want := s.script("set -o pipefail; /usr/bin/python3 check.py | sort"), "2 False\n2 True\n3 False\n3 True\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
