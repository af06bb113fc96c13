//go:build install

// These tests are slow, and need git and Python with NumPy: go test -tags install -run Install ./e2e

package e2e

import (
	"os/exec"
	"path/filepath"
	"runtime"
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
