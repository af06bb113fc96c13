package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"testing"
)

// smallDisk moves the database to a file system of 2 MiB, and returns what enlarges it. It returns
// nil where mounting is not allowed.
func (s *study) smallDisk() (enlarge func()) {
	s.t.Helper()
	disk := s.path("disk")
	must(s.t, os.Mkdir(disk, 0o700))
	if exec.Command("mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", disk).Run() != nil {
		return nil
	}
	s.t.Cleanup(func() { must(s.t, exec.Command("umount", disk).Run()) })
	s.db = "disk/masweep.db"
	return func() { must(s.t, exec.Command("mount", "-o", "remount,size=200m", disk).Run()) }
}

func TestFullDisk(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"disk", "quota"} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, true)
			limit, enlarge := "-f 4096", func() {} // blocks of 512 bytes
			if kind == "disk" {
				if grow := s.smallDisk(); grow != nil {
					limit, enlarge = "-f unlimited", grow
				}
			}
			s.broker.up()
			// These results are small enough for NATS to hold; larger ones wait on their worker.
			s.write("s.yaml", "params: {n: 10, eta: {from: 100001, to: 100400, step: 1}, max_iterations: 200}\nretries: 0")
			worker := s.worker()
			const advice = `cannot write .*masweep.db.*probably full.*resume`
			s.limited(limit, "coordinator", "run", "s.yaml", "--db", s.db, "--nats", s.url, "--cores", "0").exits(1).says(advice)
			s.limited("-f 1", "coordinator", "run", "s.yaml", "--db", s.db).exits(1).says(advice)

			// What could not be stored was not acknowledged: it arrives although no worker is left.
			worker.kill()
			enlarge()
			stored := s.query("select done from sweeps")
			run := s.coordinator("run", "s.yaml", "--db", s.db)
			s.await(fmt.Sprintf("select done > %s from sweeps", stored), "1")
			s.worker()
			run.exits(0)
			s.losesNothing(400)
		})
	}
}
