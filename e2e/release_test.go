//go:build release

package e2e

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/masweep/masweep/store"
)

// releasedSweep is run to its end by a release, with this exit status.
type releasedSweep struct {
	name, text string
	status     int
}

var releasedSweeps = []releasedSweep{
	{"gallery", `params: {problem: [gaussian, curvature, oscillating, exp, sphere], cells: [8, 12, 32],
  method: [lscheme, guarded, local, newton, newton-sqrt, auto]}`, 0},
	{"linear", `params: {n: [5, 9], linear: [dst, green, amg, cg, pcg-ilu, direct], guess: [poisson, convex], threads: 1}
repeats: 2
exclusive: true`, 0},
	{"statuses", `params: {n: 12}
cases: [{max_iterations: 2}, {tol: 1e-30}, {eta: 0.01}, {method: newton, guess: saddle, guess_c: 300},
  {linear: green, green_m: 3}, {branch: concave, anderson: 3}]`, 0},
	{"own", `problems:
  bowl: {exact: "exp(a*(x^2+y^2)/2) + z*x + dim", domain: [-1, 2, 0, 1]}
  dent: {f: "x - 0.3", boundary: "x^2 + y^2"}
  quadratic: {exact: "1 + x^2 + 2*y^2"}
params: {problem: [bowl, dent, quadratic, gaussian], a: [0.25, 0.5], z: 1, dim: 2, cells: [8, 32], method: auto}
save_solution: true
priority: 3`, 0},
	{"failing", `problems: {hole: {f: "1/(x-0.5)", boundary: 0}}
cases: [{problem: hole, cells: 4}, {n: 250, eta: 100001, max_iterations: 10000000}, {n: 3}]
timeout: 2s`, 1},
}

// sweepsSinceFormat2 use what the first release lacked.
var sweepsSinceFormat2 = []releasedSweep{
	{"shapes", `problems:
  cube: {exact: "exp((x^2+y^2+z^2)/2)", domain: [0, 1, 0, 1, 0, 1]}
  disk: {f: 1, boundary: 0, domain: [-1, 1, -1, 1], inside: "x^2+y^2<0.9"}
params: {cells: [6, 12], method: auto}
cases: [{problem: cube}, {problem: disk, scheme: [centred, monotone]}]
outputs: {mass: {integral: u}}`, 0},
	{"carried", `problems: {ramp: {source: "1 + x", target: 1}}
params: {problem: ramp, cells: [8, 16]}`, 0},
}

const firstRelease = "97c36df"

// released returns the coordinator of a release and its commit, which .ci/compatibility provides.
func released(t *testing.T) (program, commit string) {
	program, commit = os.Getenv("MASWEEP_RELEASE"), os.Getenv("MASWEEP_RELEASE_COMMIT")
	if program == "" || commit == "" {
		t.Fatal("MASWEEP_RELEASE and MASWEEP_RELEASE_COMMIT do not name a released coordinator")
	}
	return program, commit
}

func TestReleaseMeetsThisOneAndBothAreNamed(t *testing.T) {
	release, commit := released(t)
	s := newStudy(t)
	s.write("s.yaml", "params: {n: 3}")
	s.write("t.yaml", "params: {n: 4}")
	s.start(release, "run", "s.yaml").exits(0)
	s.run(0, "backup", "other.db")

	serve := s.start(release, "serve")
	serve.says("serving")
	both := `coordinator is masweep .*` + commit + `.* this command is masweep \S+ \(control protocol`
	for _, command := range []string{"submit t.yaml", "run t.yaml", "rerun s --where n=3", "cancel s", "prune s --yes", "delete s --yes",
		"merge other.db", "workers", "serve"} {
		s.runUntilItSays(both, strings.Fields(command)...).exits(1)
	}
	s.statusSays(both)
	s.expect("select name, done from sweeps", "s,1")
	serve.kill()

	s.start("coordinator", "serve").says("serving")
	s.start(release, "submit", "t.yaml").exits(1).says(`coordinator is masweep \S+ \(control protocol.* is masweep 5a67fdc or earlier`)
	s.expect("select name from sweeps", "s")
}

func TestReleaseWritesADatabaseThatOpensWhole(t *testing.T) {
	release, commit := released(t)
	sweeps := releasedSweeps
	views := []string{"results order by sweep, job", "history order by job, iteration", "attempts order by job, attempt",
		"convergence order by sweep, job", "sweeps order by name"}
	if commit != firstRelease {
		sweeps = slices.Concat(sweeps, sweepsSinceFormat2)
		views = append(views, "outputs order by sweep, job, name")
	}
	s := newStudy(t)
	for _, sweep := range sweeps {
		s.write(sweep.name+".yaml", sweep.text)
		s.start(release, "run", sweep.name+".yaml").exits(sweep.status)
	}
	s.start(release, "rerun", "statuses", "--unconverged", "--set", "method=local", "--set", "max_iterations=200").exits(0)
	s.start(release, "rerun", "own", "--where", "problem = 'bowl'").exits(0)
	s.start(release, "export", "own", "--out", "before").exits(0)

	// The release is frozen and then killed, so that jobs are running and results are in the log.
	s.write("unfinished.yaml", slowSweep(4, endless))
	run := s.start(release, "run", "unfinished.yaml", "--cores", "1")
	s.await("select running from sweeps where name = 'unfinished'", "1")
	s.start(release, "cancel", "unfinished", "--where", "eta = 100004").exits(0)
	run.suspend()
	s.expect("select distinct state from results order by 1", "cancelled\ndone\nfailed\nqueued\nrunning")
	s.expect("select count(distinct status) >= 5, count(rerun_of) > 0 from results", "1,1")

	recorded := map[string][][]string{}
	for _, query := range views {
		recorded[query] = s.start(release, "query", "select * from "+query, "--format", "csv").exits(0).records()
	}
	compare := func(when string) {
		for query, want := range recorded {
			sameRows(t, when+": "+query, s.run(0, "query", "select * from "+query, "--format", "csv").records(), want)
		}
	}
	compare("under the running release")
	run.kill()
	compare("after its crash")
	s.start(release, "status").exits(0)

	migrate(t, s.path(s.db))
	compare("after the migration")
	s.expect("select count(*) from results where reason is null and (message is not null or status <> 'converged')", "0")
	s.expect("select distinct problem from results where reasons like '%error_at_floor%'", "quadratic")
	s.run(0, "export", "own", "--out", "after")
	for job := range strings.SplitSeq(s.query("select job from results where sweep = 'own'"), "\n") {
		_, was, _ := strings.Cut(s.read("before/"+job+".npy"), "}")
		_, is, _ := strings.Cut(s.read("after/"+job+".npy"), "}")
		was = strings.TrimLeft(was, " ")
		if was == "" || was != strings.TrimLeft(is, " ") { // the header's padding may differ
			t.Errorf("the solution of %s differs", job)
		}
	}

	const work = "select (select count(*) from attempts), (select count(*) from results)"
	s.run(0, "cancel", "unfinished")
	before := s.query(work)
	for _, sweep := range sweeps {
		s.run(sweep.status, "run", sweep.name+".yaml")
	}
	s.run(1, "run", "unfinished.yaml")
	s.expect(work, before)
}

func migrate(t *testing.T, path string) {
	w, err := store.OpenWriter(path)
	must(t, err)
	must(t, w.Close())
}

// sameRows allows further columns, rounding in an order, and no order where the error is rounding alone.
func sameRows(t *testing.T, what string, got, want [][]string) {
	t.Helper()
	if len(got) != len(want) || len(want) < 2 {
		t.Fatalf("%s has %d rows, and had %d", what, len(got), len(want))
	}
	for i, row := range want {
		for k, was := range row {
			is, column := got[i][k], want[0][k]
			if i > 0 && strings.HasPrefix(column, "order_") {
				x, errX := strconv.ParseFloat(is, 64)
				y, errY := strconv.ParseFloat(was, 64)
				const rounding = 1e-12
				alike := errX == nil && errY == nil && math.Abs(x-y) < rounding
				withheld := is == "" && slices.Contains(row, "quadratic")
				if alike || withheld {
					continue
				}
			}
			if is != was {
				t.Fatalf("%s: %s is %q, and was %q, in %v", what, column, is, was, row)
			}
		}
	}
}
