package e2e

import "testing"

func TestARunWhoseSweepIsDeletedStaysForTheOthers(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("own.yaml", slowSweep(1, endless))
	s.write("other.yaml", slowSweep(2, endless))
	run := s.start("coordinator", "run", "own.yaml", "--cores", "1")
	s.await("select running from sweeps", "1")
	s.run(0, "submit", "other.yaml")
	s.run(0, "delete", "own", "--yes")
	run.says("own was deleted; staying")
	s.expect("select outcome from attempts", "running") // the job that both sweeps share goes on
	s.run(0, "delete", "other", "--yes")
	run.exits(1).says("deleted while it ran")
}
