package e2e

import (
	"database/sql"
	"os"
	"os/exec"
	"regexp"
	"testing"
)

// waitingRun starts a run that has two results, and two jobs that wait for a worker.
func waitingRun(t *testing.T) (*site, *process) {
	s := newSite(t, false)
	must(t, os.Mkdir(s.path("study"), 0o700))
	s.db = "study/masweep.db"
	s.write("s.yaml", "params: {cells: [4, 8, 16, 32]}")
	s.run(0, "run", "s.yaml", "--db", s.db, "--set", "cells=[4, 8]")
	run := s.coordinator("run", "s.yaml", "--db", s.db)
	s.await("select done, queued from sweeps", "2,2")
	return s, run
}

func TestRunOutlivesMishapsToItsFiles(t *testing.T) {
	t.Parallel()
	for command, ends := range map[string]string{
		"mv study/masweep.db moved.db": "moved.db",
		"mv study renamed":             "renamed/masweep.db",
		"rm study/masweep.db*":         "study/masweep.db",
		"rm -r study":                  "masweep-recovered.db",
	} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			s, run := waitingRun(t)
			s.start("sh", "-c", command).exits(0)
			run.says(regexp.QuoteMeta(ends) + "(, so name that with --db| was deleted, and has been restored)")
			s.worker()
			run.exits(0).says("order_max")
			s.db = ends
			s.doneOnce(4)
		})
	}
}

func TestRunWaitsForAUsersTransaction(t *testing.T) {
	t.Parallel()
	s, run := waitingRun(t)
	user, err := sql.Open("sqlite3", s.path(s.db))
	must(t, err)
	defer user.Close()
	_, err = user.Exec("begin immediate")
	must(t, err)
	s.worker()
	run.says("is locked by another program")
	must(t, user.Close())
	run.exits(0)
	s.doneOnce(4)
}

func TestAdviceOnADamagedDatabaseWorks(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {cells: [4, 8], eta: {from: 1.1, to: 3, step: 0.1}}")
	s.run(0, "run", "s.yaml")
	whole := s.read(s.db)
	s.write(s.db, whole[:len(whole)-4096])
	advice := s.run(1, "run", "s.yaml")
	if _, err := exec.LookPath("sqlite3"); err == nil {
		s.start("sh", "-c", advice.says(`(?m)^ +(.*\.dump.*)$`)).exits(0)
		s.start("sqlite3", "masweep-salvaged.db", "select count(error_max) from results").exits(0).says("^[1-4][0-9]\n")
	}
	s.start("sh", "-c", advice.says(`(?m)^ +(mv .*)$`)).exits(0)
	s.run(0, "run", "s.yaml")
	s.doneOnce(40)
}
