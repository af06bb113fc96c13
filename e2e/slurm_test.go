//go:build slurm

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// inOwnNamespaces runs the test again where only loopback exists, since Slurm listens on every address.
// All that it starts there ends with it. It reports whether this is that second run.
func inOwnNamespaces(t *testing.T) bool {
	const marker = "E2E_SLURM_PROGRAMS"
	if dir := os.Getenv(marker); dir != "" {
		for _, name := range []string{"coordinator", "worker"} {
			programs[name] = func() (string, error) { return filepath.Join(dir, name), nil }
		}
		return true
	}
	t.Parallel()
	must(t, touchSources())
	for _, name := range []string{"coordinator", "worker"} {
		_, err := programs[name]()
		must(t, err)
	}
	// Without an address besides 127.0.0.1, the C library resolves no name for Slurm.
	cmd := exec.Command("unshare", "--net", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc", "sh", "-ec",
		`ip link set lo up; ip address add 127.0.0.2/8 dev lo; hostname localhost; "$@"`, "sh", os.Args[0], "-test.v",
		"-test.run=^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$")
	cmd.Env = append(os.Environ(), marker+"="+bin, "PATH="+os.Getenv("PATH")+":/usr/sbin")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("in its own namespaces, which need root: %v\n%s", err, out)
	} else if testing.Verbose() {
		t.Logf("%s", out)
	}
	return false
}

const slurmConf = `ClusterName=%[3]s
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=%[2]s
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
StateSaveLocation=%[1]s
SlurmdSpoolDir=%[1]s/spool
SlurmctldPidFile=%[1]s/slurmctld.pid
SlurmdPidFile=%[1]s/slurmd.pid
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
%[4]s
`

// A job in the partition urgent pre-empts those in scavenge.
const preemptingSite = `PreemptType=preempt/partition_prio
PreemptMode=CANCEL
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=scavenge Nodes=localhost PriorityTier=1 Default=YES
PartitionName=urgent Nodes=localhost PriorityTier=2 PreemptMode=OFF
`

func writeSlurmConf(t *testing.T, cluster, site string) (path string) {
	me, err := user.Current()
	must(t, err)
	dir := t.TempDir()
	path = filepath.Join(dir, "slurm.conf")
	must(t, os.WriteFile(path, fmt.Appendf(nil, slurmConf, dir, me.Username, cluster, site), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "job_submit.lua"), []byte(refuses), 0o600))
	return path
}

// newSlurmStudy starts a cluster of one node with two cores.
func newSlurmStudy(t *testing.T) *study { return newSlurmSite(t, preemptingSite) }

// newSlurmSite starts a cluster with the given node, partitions and rules. The study's folder has an awkward name.
func newSlurmSite(t *testing.T, site string) *study {
	s := newStudy(t).with("SLURM_CONF=" + writeSlurmConf(t, "test", site))
	s.dir = filepath.Join(s.dir, "it's a $study at 100%u")
	must(t, os.Mkdir(s.dir, 0o700))
	s.startSlurm()
	return s
}

func (s *study) startSlurm() {
	s.start("slurmctld", "-D")
	s.start("slurmd", "-D", "-N", "localhost")
	s.awaitSlurm("idle", "sinfo", "--noheader", "--format=%t")
}

func (s *study) awaitSlurm(want, program string, args ...string) {
	s.t.Helper()
	eventually(s.t, func() (bool, string) {
		cmd := exec.Command(program, args...)
		cmd.Env = s.env
		out, err := cmd.CombinedOutput()
		return strings.Join(strings.Fields(string(out)), " ") == want, fmt.Sprintf("%s says %q (%v), want %q", program, out, err, want)
	})
}

// awaitJobs waits for the ids and states of the jobs in Slurm's queue.
func (s *study) awaitJobs(want string) {
	s.t.Helper()
	s.awaitSlurm(want, "squeue", "--noheader", "--sort=i", "--format=%A:%t")
}

func TestRealSlurmRunSurvivesAKillAndPreemption(t *testing.T) {
	if !inOwnNamespaces(t) {
		return
	}
	s := newSlurmStudy(t)
	s.write("a.yaml", slowSweep(6, endless))
	s.start("sbatch", "--hold", "--job-name=masweep", "--wrap=true").exits(0) // not the coordinator's
	inAJob := s.with("SLURM_JOB_ID=999", "SLURM_MEM_PER_CPU=1", "SLURM_CPUS_PER_TASK=64")
	run := []string{"run", "a.yaml", "--slurm", "--partition=scavenge --time=10 --comment='$(touch x); y'", "--max-workers", "3"}
	first := inAJob.start("coordinator", run...)
	s.awaitJobs("1:PD 2:R 3:R 4:PD")
	s.await("select count(*) from attempts where outcome = 'running'", "2")
	first.says(`joined with 1 cores and 2\.\d GiB`)
	s.statusSays(`Slurm job 4 is pending`)
	s.runUntilItSays(`Slurm job 4`, "workers").exits(0)
	s.start("cat", "masweep.db.slurm/2.log").says(`will stop within (9m\d+s|10m0s)`)
	token := strings.TrimSpace(s.start("cat", "masweep.db.token").exits(0).text())
	shown := s.start("sh", "-c", "cat /proc/[0-9]*/cmdline; scontrol show job 4; scontrol write batch_script 4 -").exits(0).text()
	if strings.Contains(shown, token) || !strings.Contains(shown, "Comment=$(touch x); y") {
		t.Errorf("the token must not show, and the comment must be whole:\n%s", shown)
	}

	first.kill()
	second := inAJob.start("coordinator", run...)
	second.says(`adopted 3 workers`)
	second.says(`(?s)joined with.*joined with`)
	s.awaitJobs("1:PD 2:R 3:R 4:PD")
	s.expect("select count(*) from attempts", "2")

	s.start("sbatch", "--partition=urgent", "--cpus-per-task=2", "--mem=100", "--wrap=sleep 600").exits(0)
	s.await("select outcome, count(*) from attempts group by 1", "interrupted,2")
	second.says(`has ended: preempted`)
	s.awaitJobs("1:PD 4:PD 5:R 6:PD 7:PD")

	s.write("b.yaml", "params: {n: [8, 16, 32]}\n")
	s.run(0, "submit", "b.yaml")
	s.run(0, "cancel", "a")
	s.start("scancel", "5").exits(0)
	second.exits(1) // as its own sweep was cancelled
	s.expect("select done from sweeps where name = 'b'", "3")
	s.awaitJobs("1:PD")
	if testing.Verbose() {
		t.Log(second.text())
	}
}

func TestRealSlurmShowsWhyThereAreNoWorkers(t *testing.T) {
	if !inOwnNamespaces(t) {
		return
	}
	s := newSlurmStudy(t)
	s.write("a.yaml", slowSweep(1, endless))
	s.write("huge.yaml", "params: {n: 16000, method: newton}\n")
	for _, c := range []struct{ file, options, cause string }{
		{"a.yaml", "-p absent", `sbatch refuses: invalid partition specified: absent`},
		{"a.yaml", "--mem=1", `ended early \(failed\).*at least 1MB`},
		{"huge.yaml", "", `no node has so much memory`},
	} {
		run := s.start("coordinator", "run", c.file, "--slurm", c.options)
		run.says(c.cause)
		s.statusSays(c.cause)
		<-run.signal(syscall.SIGINT).ended
		s.awaitJobs("")
		if testing.Verbose() {
			t.Log(run.text())
		}
	}
}

func TestRealSlurmGetsNoWorkerForAJobThatOutlastsThem(t *testing.T) {
	if !inOwnNamespaces(t) {
		return
	}
	s := newSlurmStudy(t)
	s.write("a.yaml", slowSweep(1, endless))
	run := s.start("coordinator", "run", "a.yaml", "--slurm", "--time=1")
	s.await("select outcome from attempts", "running")
	run.says(`job 1 has ended: completed`)
	s.statusSays(`1 job can never finish`)
	s.expect("select outcome from attempts", "interrupted")
	s.awaitJobs("")
}
