//go:build slurm

package e2e

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

// refuses is a site's job_submit.lua, with a partition for each of its rules.
const refuses = `function slurm_job_submit(job)
  if job.partition == "nomem" and job.min_mem_per_node ~= nil then
    slurm.log_user("Do not use --mem here")
    return slurm.ERROR
  end
  if job.partition == "project" and job.account == nil then
    slurm.log_user("You must name a project with --account\n-----\nSee the guide\nor the wiki\nor write to us\nThank you")
    return slurm.ERROR
  end
  return slurm.SUCCESS
end
function slurm_job_modify() return slurm.SUCCESS end
`

const largeNode = "NodeName=localhost NodeAddr=127.0.0.1 CPUs=32 RealMemory=64000\n"

// Each site has a Slurm of its own.
func TestRealSlurmSitesRunWhatSbatchWould(t *testing.T) {
	t.Parallel()
	const (
		partition = "PartitionName=main Nodes=localhost Default=YES "
		filter    = largeNode + "JobSubmitPlugins=lua\nPartitionName=nomem Nodes=localhost Default=YES DefMemPerCPU=500"
		enforced  = "EnforcePartLimits=ALL\n"
		many      = "params: {n: 10, eta: {from: 1.1, to: 1.2, count: 32}}"
		large     = "params: {n: 1000, max_iterations: 1, eta: {from: 1.1, to: 1.2, count: 32}}"
		paired    = "params: {n: 10, threads: 2, eta: {from: 1.1, to: 1.2, count: 32}}"
	)
	for name, c := range map[string]struct{ conf, options, sweep, joined string }{
		"MemForbidden":    {filter, "-p nomem -c 2", many, `2 cores and 900 MiB`},
		"RealMemoryUnset": {"NodeName=localhost NodeAddr=127.0.0.1 CPUs=2\n" + partition, "", many, `1 cores and [\d.]+ GiB`},
		"WholeNodes":      {largeNode + partition + "OverSubscribe=EXCLUSIVE", "", paired, `32 cores and 56 GiB`},
		"Exclusive":       {largeNode + partition + "DefMemPerCPU=100", "--exclusive -c 2 --mem-per-cpu=20", many, `32 cores and 576 MiB`},
		"Tasks":           {largeNode + partition, "--ntasks-per-node=4 -c 2 --mem=1000", paired, `8 cores and 900 MiB`},
		"MaxMemPerNode":   {largeNode + partition + "MaxMemPerNode=800", "-c 32", large, `32 cores and [4-7]\d\d MiB`},
		"EnforcedLimits":  {largeNode + enforced + partition + "MaxMemPerNode=800", "-c 32", large, `32 cores and [4-7]\d\d MiB`},
		"MaxMemPerCPU":    {largeNode + partition + "MaxMemPerCPU=20", "-c 32", large, `32 cores and [3-5]\d\d MiB`},
	} {
		t.Run(name, func(t *testing.T) {
			if !inOwnNamespaces(t) {
				return
			}
			s := newSlurmSite(t, c.conf)
			s.write("a.yaml", c.sweep)
			run := s.start("coordinator", "run", "a.yaml", "--slurm", c.options)
			run.says(`joined with ` + c.joined)
			s.await("select count(*) from results where state = 'done'", "32")
			<-run.ended
			s.awaitJobs("")
			if strings.Contains(run.text(), "Start 'worker'") || strings.Contains(run.text(), "failing") {
				t.Errorf("the log gives needless advice:\n%s", run.text())
			}
			if joined := strings.Count(run.text(), "joined with"); name == "WholeNodes" && joined != 1 {
				t.Errorf("%d whole nodes for small jobs:\n%s", joined, run.text())
			}
			if testing.Verbose() {
				t.Log(run.text())
			}
		})
	}
}

// withProgram puts a script first on the study's PATH.
func (s *study) withProgram(name, script string) *study {
	dir := s.t.TempDir()
	must(s.t, os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script+"\n"), 0o700))
	return s.with("PATH=" + dir + ":" + os.Getenv("PATH"))
}

func TestRealSlurmShowsAllOfARefusalAndReadsPastABanner(t *testing.T) {
	if !inOwnNamespaces(t) {
		return
	}
	s := newSlurmSite(t, largeNode+"JobSubmitPlugins=lua\nPartitionName=project Nodes=localhost Default=YES")
	s = s.withProgram("sbatch", `echo "Hours left:"; echo 5000; exec /usr/bin/sbatch "$@"`)
	s.write("a.yaml", "params: {n: 10}")
	run := s.start("coordinator", "run", "a.yaml", "--slurm", "-p project")
	run.says(`You must name a project with --account; See the guide; .*Thank you`)
	<-run.signal(syscall.SIGINT).ended
	s.run(0, "run", "a.yaml", "--slurm", "-p project --account=maths").says(`to Slurm: job \d\n`)
}

func TestRealSlurmNodeChoosesItsWorker(t *testing.T) {
	if !inOwnNamespaces(t) {
		return
	}
	s := newSlurmStudy(t)
	s.write("a.yaml", "params: {n: 10}")
	run := s.withProgram("uname", "echo vax").start("coordinator", "run", "a.yaml", "--slurm", "")
	run.says(`no worker for its architecture, linux/vax`)
	<-run.signal(syscall.SIGINT).ended

	// Go's name for this machine is not one that the coordinator provides for unasked.
	s.withProgram("uname", "echo "+runtime.GOARCH).run(0, "run", "a.yaml", "--slurm", "")
	s.start("cat", "masweep.db.slurm/2.log").says(`provide a worker for ` + runtime.GOARCH)
}

func TestRealSlurmWorkerFollowsItsCoordinatorAndEndsWithTheSweep(t *testing.T) {
	if !inOwnNamespaces(t) {
		return
	}
	s := newSlurmStudy(t)
	s.write("a.yaml", slowSweep(1, 20_000))
	first := s.start("coordinator", "run", "a.yaml", "--slurm", "", "--listen", "127.0.0.1:4001")
	s.await("select outcome from attempts", "running")
	first.signal(syscall.SIGINT).says(`leaving 1 worker`)
	<-first.ended

	second := s.run(0, "run", "a.yaml", "--slurm", "", "--listen", "127.0.0.2:4002")
	s.expect("select outcome from attempts", "done")
	s.awaitJobs("")
	left, err := os.ReadDir(s.path("masweep.db.slurm"))
	must(t, err)
	if len(left) != 1 || left[0].Name() != "1.log" || strings.Contains(second.text(), "leaving") {
		t.Errorf("it leaves %v, and says:\n%s", left, second.text())
	}
}
