package e2e

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestPathsWithPunctuation(t *testing.T) {
	t.Parallel()
	const odd = "a b?c=1#d%41"
	s := newStudy(t)
	must(t, os.Mkdir(s.path(odd), 0o700))
	base := odd + "/" + odd
	s.db = base + ".db"
	s.run(0, "init", base+".yaml")
	s.write(base+".token", "a-long-enough-token-for-a-test\n")
	run := s.start("coordinator", "run", base+".yaml", "--db", s.db, "--set", "cells=8", "--cores", "0",
		"--listen", "127.0.0.1:0", "--token-file", base+".token")
	s.start("worker", "--nats", run.says(`nats://127\.0\.0\.1:\d+`), "--token-file", base+".token", "--cores", "1")
	run.exits(0)
	s.expect("select sweep, count(*) from results where state = 'done'", odd+",4")
	s.run(0, "export", odd, "--db", s.db, "--out", base)
	s.holds(base, exportedViews...)
	s.run(0, "report", "--db", s.db, "--out", base+".html")
	s.read(base + ".html")
	s.holds(".", odd)
}

func TestInitWritesASweepThatRuns(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.run(0, strings.Fields(s.run(0, "init").says(`To run it: coordinator (.*)`))...)
	s.expect("select method, status, count(*) from results group by 1, 2", "auto,converged,20")

	// Every commented setting is valid too.
	all := regexp.MustCompile(`(?m)^( *)# ( *[a-z_]+:|  - )`).ReplaceAllString(s.read("study.yaml"), "$1$2")
	s.write("study.yaml", all)
	s.run(0, "plan", "study.yaml").says("excluded")
	s.run(0, "run", "study.yaml", "--set", "problem=[bowl, disk, cube, move]", "--set", "cells=8", "--set", "repeats=1")
	s.expect("select count(distinct problem), min(status = 'converged') from results where cells = 8 and method = 'auto'", "4,1")
	s.run(2, "init").says("study.yaml exists")
	if s.read("study.yaml") != all {
		t.Error("init overwrote a file")
	}
}

func TestCompletion(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	const files, nothing, folders = "^:0\n", "^:4\n", "^:16\n"
	s.start("worker", "completion", "bash").exits(0).says("complete .* worker")
	s.start("worker", "__complete", "--id").exits(0).says("^--idle-timeout")
	s.start("worker", "__complete", "--cores", "").exits(0).says(nothing)
	s.start("worker", "__complete", "--token-file", "").exits(0).says(files)
	s.run(0, "__complete", "export", "--out", "").says(folders)
	s.run(0, "__complete", "run", "--format", "").says("\ncsv\n")
}
