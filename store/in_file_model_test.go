package store

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/sweep"
)

// folder is a user's folder, with the sweep file s.yaml, its picture and a database.
type folder struct {
	fixture
	dir     string
	lastRun []string // the jobs that the file named by itself when it was last run
}

func newFolder(t *testing.T) *folder {
	dir := t.TempDir()
	return &folder{fixture: openFixture(t, filepath.Join(dir, "test.db")), dir: dir}
}

func (f *folder) edit(text string) {
	must(f.t, os.WriteFile(filepath.Join(f.dir, "s.yaml"), []byte(text), 0o600))
}

func (f *folder) draw(shade uint8) {
	var encoded bytes.Buffer
	must(f.t, png.Encode(&encoded, &image.Gray{Pix: []uint8{shade, 200, 200, 200}, Stride: 2, Rect: image.Rect(0, 0, 2, 2)}))
	must(f.t, os.WriteFile(filepath.Join(f.dir, "pic.png"), encoded.Bytes(), 0o600))
}

func (f *folder) parse(set ...string) *sweep.Sweep {
	f.t.Helper()
	path := filepath.Join(f.dir, "s.yaml")
	s, err := sweep.Parse(path, contents(f.t, path), sweep.Options{Path: path, Set: set})
	must(f.t, err)
	return s
}

func (f *folder) names() (jobs []string) {
	_, err := f.parse().Expand(f.t.Context(), func(job sweep.Job) error {
		jobs = append(jobs, job.ID())
		return nil
	})
	must(f.t, err)
	return jobs
}

// start submits the file, and returns the jobs to compute.
func (f *folder) start(set ...string) []Pending {
	f.t.Helper()
	s := f.parse(set...)
	_, err := f.Submit(f.t.Context(), s, false)
	must(f.t, err)
	return f.queue(s.Name)
}

func (f *folder) finish(jobs []Pending) {
	for _, p := range jobs {
		a := newAttempt(p, 1, OutcomeDone)
		a.Ticket = rand.Int64() // as in a coordinator, it only has to be new
		f.record(a)
	}
}

func (f *folder) drop(name string, part Part) Removal {
	f.t.Helper()
	s, err := f.Sweep(f.t.Context(), name)
	must(f.t, err)
	plan, err := f.PlanRemoval(f.t.Context(), s, part)
	must(f.t, err)
	removed, err := f.Remove(f.t.Context(), plan)
	must(f.t, err)
	return removed
}

func (f fixture) jobs(query string) []string { return strings.Fields(rowsOf(f.t, f.DB, query)) }

func (f fixture) stored() []string { return f.jobs("select hash from job where result is not null") }

func (f *folder) shown(name string) []string {
	return f.jobs("select job from results where state = 'done' and in_file and sweep = '" + name + "'")
}

const pictureProblem = "problems: {p: {f: {file: pic.png}, boundary: 0}}\n"

func TestOverridesMakeNoJobOlder(t *testing.T) {
	const inFile = "select n from results where in_file order by n"
	f := newFolder(t)
	f.edit("params: {n: [3, 4, 5]}")
	f.finish(f.start())
	f.finish(f.start("n=[3, 6]"))
	f.edit("params: {n: [3, 4, 5]} # a remark")
	f.finish(f.start("n=7"))
	f.drop("s", OlderJobs)
	f.expect(inFile, "3 4 5 6 7")

	f.edit("params: {n: [3, 4]}")
	f.finish(f.start("n=7"))
	f.expect(inFile, "3 4 7")
	f.edit("{params: {n: [3, 5]}, outputs: {m: {integral: u}}}")
	if queued := f.start("n=3"); len(queued) != 1 {
		t.Errorf("a run of one job queues %d", len(queued))
	}
	f.expect(inFile, "3 5")

	f.edit("params: {n: [4, 6]}")
	if removed := f.drop("s", OlderJobs); removed.NamedAgain != 2 {
		t.Errorf("pruning after an edit gave %+v", removed)
	}
	f.expect("select n from results order by n", "3 4 5 6")
}

func TestFileThatNeedsOverridesStillHasOlderJobs(t *testing.T) {
	f := newFolder(t)
	f.edit("params: {eta: 2}")
	f.finish(f.start("n=3"))
	f.finish(f.start("n=4"))
	f.expect("select jobs, older from sweeps", "2,0")
	f.edit("params: {eta: 3}")
	f.finish(f.start("n=4"))
	f.expect("select jobs, older from sweeps", "3,2")
}

func TestMergeKeepsApartOneFileWithDifferentData(t *testing.T) {
	a, b := newFolder(t), newFolder(t)
	for i, f := range []*folder{a, b} {
		f.edit(pictureProblem + "params: {problem: p, n: [3, 4]}")
		f.draw(uint8(100 + i))
		f.finish(f.start())
	}
	plan, err := a.Plan(t.Context(), b.parse())
	must(t, err)
	if plan.OtherFile != filepath.Join(a.dir, "s.yaml") {
		t.Errorf("the other folder's file passes for this one: %+v", plan)
	}
	a.merge(b.Path())
	b.merge(a.Path())
	a.expectNothingNew(b.Path())
	for _, f := range []*folder{a, b} {
		f.expect("select done, older from sweeps", "2,0 2,0")
	}
}

func TestMigrationUndoesWhatOverridesDid(t *testing.T) {
	path := restore(t, "testdata/format2.sql")
	// Sweep c names n = 5 and 6, has a rerun of 6, and once named 4. Sweep b reads a data file.
	execOn(t, path, `update sweep set overrides = '["n=5"]' where name in ('b', 'c');
		update member set in_file = 0 where sweep in (select id from sweep where name in ('b', 'c'))
			and job not in (select id from job where n = 5 and problem = 'gaussian')`)
	db, err := Open(path)
	must(t, err)
	defer db.Close()
	const query = "select sweep, n, in_file from results where sweep in ('b', 'c') order by 1, 2"
	const want = "b,5,1 b,5,1 b,5,1 c,4,0 c,5,1 c,6,1 c,6,1"
	if got := rowsOf(t, db, query); got != want {
		t.Errorf("a reader sees %s", got)
	}
	openFixture(t, path).expect(query, want)
}

func TestNoCommandRemovesOrHidesWhatTheFileNames(t *testing.T) {
	const sequences, commands = 12, 40
	for seed := range uint64(sequences) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(seed, 0))
			folders := []*folder{newFolder(t), newFolder(t)}
			text := pictureProblem + "params: {problem: p, n: " + randomMeshes(r) + "}"
			for _, f := range folders {
				f.edit(text)
				f.draw(100)
				f.start()
				f.lastRun = f.names()
			}
			for range commands {
				here := r.IntN(2)
				f := folders[here]
				stored, shown := f.stored(), f.shown("s")
				command := f.randomCommand(r, folders[1-here])
				t.Log(here, command)
				f.expectWhole()
				kept := f.lastRun
				if command == "prune" {
					kept = slices.Concat(kept, f.names())
				}
				if lost := missing(kept, stored, f.stored()); lost != nil {
					t.Fatalf("%s removed %v", command, lost)
				}
				if hidden := missing(f.lastRun, shown, f.shown("s")); hidden != nil {
					t.Fatalf("%s hid %v", command, hidden)
				}
				if older := missing(f.lastRun, f.jobs("select job from results where sweep = 's' and not in_file"), nil); older != nil {
					t.Fatalf("after %s, %v are older jobs", command, older)
				}
			}
			for _, f := range folders { // what the file does not name can still be pruned
				f.finish(f.start())
				f.drop("s", OlderJobs)
				left := f.jobs(`select job from results r where sweep = 's' and not exists (
					select 1 from replacement p join job j on j.id = p.job join sweep s on s.id = p.sweep where j.hash = r.job and s.name = 's')`)
				if extra := missing(left, left, f.names()); extra != nil {
					t.Errorf("%v outlived a plain run and a prune", extra)
				}
			}
		})
	}
}

// missing returns those of the jobs that are in before and not in after.
func missing(jobs, before, after []string) (gone []string) {
	for _, job := range jobs {
		if slices.Contains(before, job) && !slices.Contains(after, job) {
			gone = append(gone, job)
		}
	}
	return gone
}

func randomMesh(r *rand.Rand) int { return 3 + r.IntN(5) }

func randomMeshes(r *rand.Rand) string {
	return fmt.Sprintf("[%d, %d, %d]", randomMesh(r), randomMesh(r), randomMesh(r))
}

// randomCommand does what a user might, and names it. A run may be interrupted.
func (f *folder) randomCommand(r *rand.Rand, other *folder) string {
	commands := []string{"edit", "draw", "copy the file", "run", "run --set", "run --set", "rerun", "merge", "merge", "prune", "delete"}
	command := commands[r.IntN(len(commands))]
	var queued []Pending
	switch command {
	case "edit":
		f.edit(pictureProblem + "params: {problem: p, n: " + randomMeshes(r) + "}")
	case "draw":
		f.draw(uint8(100 + r.IntN(2)))
	case "copy the file":
		f.edit(other.parse().Text)
	case "run":
		queued, f.lastRun = f.start(), f.names()
	case "run --set":
		queued, f.lastRun = f.start([]string{fmt.Sprint("n=", randomMesh(r)), "eta=2", "priority=1"}[r.IntN(3)]), f.names()
	case "rerun":
		queued = f.rerunWhere("s", fmt.Sprint("n <= ", randomMesh(r)), fmt.Sprint("n=", randomMesh(r)))
	case "merge":
		for _, s := range f.merge(other.Path()).Sweeps {
			if s.Original != "s" {
				continue
			}
			if hidden := missing(other.lastRun, other.shown("s"), f.shown(s.Name)); hidden != nil {
				f.t.Fatalf("the merge hid %v, which the other file names", hidden)
			}
		}
	case "prune":
		f.drop("s", OlderJobs)
	case "delete":
		f.finish(f.start("name=trial"))
		computed := f.stored()
		f.drop("trial", WholeSweep)
		if lost := missing(f.lastRun, computed, f.stored()); lost != nil {
			f.t.Fatalf("deleting another sweep removed %v", lost)
		}
	}
	f.finish(queued[:min(len(queued), r.IntN(4))])
	return command
}
