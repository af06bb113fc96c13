package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"syscall"
	"time"

	"github.com/masweep/masweep/solver"
)

// execution is a program that has run.
type execution struct {
	output  []byte
	seconds float64
	memory  float64 // peak bytes
}

func (b *runner) exec(program string, args ...string) (e execution) {
	if b.err != nil {
		return e
	}
	var complaints bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Env = append(os.Environ(), fmt.Sprint("OMP_NUM_THREADS=", solver.Cores()), "MASWEEP_NATS=")
	cmd.Stderr = &complaints
	began := time.Now()
	e.output, b.err = cmd.Output()
	if b.err != nil {
		b.err = fmt.Errorf("%s: %w\n%sdocs/testing.md lists what the peers need", cmd, b.err, &complaints)
		return e
	}
	e.seconds = time.Since(began).Seconds()
	e.memory = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "linux" {
		e.memory *= 1024 // it counts in KiB
	}
	return e
}

func (b *runner) path(name string) string { return filepath.Join(b.dir, name) }

func (b *runner) build() {
	b.coordinator = b.path("coordinator")
	b.exec("go", "build", "-o", b.coordinator, "./cmd/coordinator")
	for program, source := range map[string]string{"fftw": "lscheme_fftw.c", "fftw3": "lscheme3_fftw.c"} {
		b.exec("cc", "-O3", "-march=native", "-ffast-math", "-fopenmp", "bench/peers/"+source, "-lfftw3", "-lm", "-o", b.path(program))
	}
}

// sweep runs a sweep in a new process and a new database.
func (b *runner) sweep(text string) execution {
	if b.err == nil {
		_ = os.Remove(b.path("bench.db")) // there is none the first time
		b.err = os.WriteFile(b.path("bench.yaml"), []byte(text), 0o600)
	}
	return b.exec(b.coordinator, "run", b.path("bench.yaml"), "--db", b.path("bench.db"))
}

// query returns the first row of a query on the last sweep.
func query[Row solve | share](b *runner, sql string) Row {
	rows := make([]Row, 1)
	e := b.exec(b.coordinator, "query", sql, "--db", b.path("bench.db"), "--format", "json")
	if b.err == nil {
		b.err = json.Unmarshal(e.output, &rows)
	}
	if len(rows) == 0 {
		b.err = fmt.Errorf("no result for: %s", sql)
		return *new(Row)
	}
	return rows[0]
}

// solve is what masweep and its peers report of the benchmark problem.
type solve struct {
	Iterations int     `json:"iterations"`
	Error      float64 `json:"error_max"`
	Least      float64 `json:"u_min"`
	Seconds    float64 `json:"seconds"`
}

type share struct{ Busy, Seconds float64 }

func problem(n int, more string) string {
	return fmt.Sprintf("params: {n: %d, guess: convex, guess_c: 1, %s}\nexclusive: true", n, more)
}

func (b *runner) lastSolve() solve {
	return query[solve](b, "SELECT iterations, error_max, u_min, seconds FROM results WHERE status = 'converged'")
}

// solve runs a sweep of one job, which must converge.
func (b *runner) solve(text string) solve {
	b.sweep(text)
	return b.lastSolve()
}

func (b *runner) masweep(n int, more string) solve { return b.solve(problem(n, more)) }

func (b *runner) peer(program string, args ...string) (s solve) {
	e := b.exec(program, args...)
	if b.err == nil {
		b.err = json.Unmarshal(e.output, &s)
	}
	return s
}

func (b *runner) fftw(n int) solve { return b.peer(b.path("fftw"), strconv.Itoa(n)) }

func (b *runner) scipy(n int) solve {
	return b.peer(b.python, "bench/peers/lscheme_scipy.py", strconv.Itoa(n), "dst", strconv.Itoa(solver.Cores()))
}

// dask returns the no-op tasks that Dask does in a second.
func (b *runner) dask() (rate float64) {
	e := b.exec(b.python, "bench/peers/dask_noop.py", "10000", "1")
	if b.err == nil {
		_, b.err = fmt.Sscanf(string(regexp.MustCompile(`best: \d+`).Find(e.output)), "best: %g", &rate)
	}
	return rate
}
