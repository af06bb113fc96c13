package e2e

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestAStudyIsEditedPrunedCopiedAndMerged(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("study.yaml", "save_solution: true\nparams: {n: [15, 127]}\n")
	s.run(0, "run", "study.yaml")
	s.run(0, "backup", "first.db")
	s.run(2, "backup", "first.db").says("--force")
	s.run(0, "show", s.query("select substr(job, 1, 8) from results where n = 127")).says(`(?s)n +127\n.*converged.*Sweep study.*Attempt 1`)
	s.run(2, "show", "xyz").says("no job's id starts")

	s.write("study.yaml", "save_solution: true\nparams: {n: {from: 3, to: 20, step: 1}}\n")
	s.run(0, "run", "study.yaml")
	commonest := s.query("select substr(job, 1, 1) from results group by 1 order by count(*) desc limit 1")
	s.run(2, "show", commonest).says(`several jobs.*\n +\w{20} `)
	s.run(0, "sweeps", "--format", "csv").says(`\nstudy,19,0,0,19,0,0,1,19,`)
	s.run(2, "prune").says(`(?s)1 older job of sweep "study".*--yes`)
	s.run(0, "prune", "--yes").says(`1\d\d KiB freed`)
	s.expect("select count(*), max(n) from results", "18,20")

	name := s.run(0, "merge", "first.db").says(`comes in as "(study-\w+)"`)
	s.run(0, "merge", "first.db").says(`(?s)nothing new.*` + name)
	s.run(2, "merge", "study.yaml").says("not a SQLite database\n")
	s.run(2, "delete", "", "--yes")
	s.run(0, "delete", "study", "--yes")
	s.expect("select sweep, n, attempts from results order by n", name+",15,1\n"+name+",127,1")
	if files := s.files(); !slices.Equal(files, []string{"first.db", "masweep.db", "study.yaml"}) {
		t.Errorf("the folder holds %v", files)
	}
}

func TestBackupMergeAndDeleteDuringARun(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("small.yaml", "params: {n: [7, 9]}\n")
	s.write("next.yaml", "params: {n: 11}\n")
	s.write("endless.yaml", slowSweep(3, endless))
	s.run(0, "run", "small.yaml", "--db", "laptop.db")
	serve := s.start("coordinator", "serve", "--cores", "1")
	eventually(t, func() (bool, string) {
		p := s.start("coordinator", "submit", "endless.yaml")
		<-p.ended
		return p.cmd.ProcessState.Success(), p.text()
	})
	s.await("select running from sweeps", "1")
	s.run(0, "backup", "during.db")
	s.run(0, "merge", "laptop.db").says("added 2 results")
	s.run(0, "delete", "endless", "--yes").says("stops 3 queued or running jobs")
	s.run(0, "submit", "next.yaml", "--wait") // it needs the only core
	s.expect("select name, done from sweeps order by 1", "next,1\nsmall,2")
	s.doneOnce(3)
	if !serve.running() {
		t.Error("the coordinator stopped")
	}
	s.db = "during.db"
	s.expect("select jobs, running from sweeps", "3,1")
}

func TestAKilledPruneDeleteOrMergeLeavesTheDatabaseWhole(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("study.yaml", "params: {n: 3, max_iterations: 20, eta: {from: 100, to: 1099, step: 1}}\n")
	s.run(0, "run", "study.yaml", "--db", "other.db", "--set", "n=4")
	s.run(0, "run", "study.yaml", "--db", "start.db")
	s.write("study.yaml", "params: {n: 3, max_iterations: 20, eta: 100}\n")
	s.run(0, "run", "study.yaml", "--db", "start.db")
	start, err := os.ReadFile(s.path("start.db"))
	must(t, err)
	const state = `select (select group_concat(name || jobs) from sweeps), (select count(*) from results), (select count(*) from attempts),
		(select count(*) from history), (select count(*) from pragma_foreign_key_check), (select * from pragma_integrity_check)`
	for _, command := range []string{"prune --yes", "delete study --yes", "merge other.db"} {
		fresh := func(name string) []string {
			s.db = strings.Fields(command)[0] + name + ".db"
			s.write(s.db, string(start))
			return append(strings.Fields(command), "--db", s.db)
		}
		args := fresh("")
		before, began := s.query(state), time.Now()
		s.run(0, args...)
		took, after := time.Since(began), s.query(state)
		for i, name := range []string{"-early", "-middle", "-late"} { // any moment must do
			args := fresh(name)
			p := s.start("coordinator", args...)
			time.Sleep(took * time.Duration(i+1) / 4)
			p.kill()
			got := s.query(state)
			whole := got == before || got == after
			if !whole || before == after {
				t.Fatalf("a killed %s left %s, between %s and %s", command, got, before, after)
			}
			if got == before {
				s.run(0, args...)
				s.expect(state, after)
			}
		}
	}
}

func TestOutputsAreMergedAndShown(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("study.yaml", "params: {n: [7, 9]}\noutputs: {middle: {at: [0.5, 0.5]}}\n")
	s.run(0, "run", "study.yaml", "--db", "other.db")
	s.write("study.yaml", "params: {n: [7, 9]}\noutputs: {area: {integral: \"1\"}}\n")
	s.run(0, "run", "study.yaml")
	s.run(0, "merge", "other.db").says("comes in as")
	const outputs = "select sweep = 'study', name, count(value) from outputs group by 1, 2"
	s.expect(outputs, "0,middle,2\n1,area,2")
	s.run(0, "show", s.query("select min(job) from results")).says(`Outputs\n(  (area +1|middle +\S+)\n){2}`)
	s.run(0, "delete", "study", "--yes")
	s.expect(outputs, "0,middle,2")
}
