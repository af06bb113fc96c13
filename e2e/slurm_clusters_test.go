//go:build slurm

package e2e

import (
	"fmt"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

const slurmdbdConf = `AuthType=auth/none
DbdHost=localhost
SlurmUser=root
PidFile=%s
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
`

const accountedSite = `AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStorageEnforce=limits
SlurmctldPort=%d
SlurmdPort=%d
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES DefMemPerCPU=100
`

// newSlurmClusters starts the clusters a and b, which share their accounts, and returns one study as seen from each.
func newSlurmClusters(t *testing.T) (a, b *study) {
	s, admin := newStudy(t), newStudy(t)
	succeeds := func(s *study, program string, args ...string) {
		eventually(t, func() (bool, string) {
			cmd := exec.Command(program, args...)
			cmd.Env = s.env
			out, err := cmd.CombinedOutput()
			return err == nil, fmt.Sprintf("%s %q says %s", program, args, out)
		})
	}
	data := "--datadir=" + t.TempDir()
	admin.start("mariadb-install-db", "--no-defaults", "--user=root", data, "--skip-test-db", "--debug-no-sync").exits(0)
	admin.start("mariadbd", "--no-defaults", "--user=root", data, "--socket="+admin.path("socket"), "--skip-grant-tables",
		"--bind-address=127.0.0.1", "--innodb-flush-log-at-trx-commit=0", "--innodb-flush-method=nosync",
		"--debug-no-sync", "--innodb-log-file-size=8M")
	succeeds(admin, "mariadb-admin", "--no-defaults", "--socket="+admin.path("socket"), "ping")
	confA := writeSlurmConf(t, "a", fmt.Sprintf(accountedSite, 7001, 7002))
	confB := writeSlurmConf(t, "b", fmt.Sprintf(accountedSite, 7003, 7004))
	a, b = s.with("SLURM_CONF="+confA), s.with("SLURM_CONF="+confB)
	beside := a.with()
	beside.dir = strings.TrimSuffix(confA, "slurm.conf")
	beside.write("slurmdbd.conf", fmt.Sprintf(slurmdbdConf, admin.path("pid")))
	a.start("slurmdbd", "-D")
	succeeds(a, "sacctmgr", "-i", "add", "cluster", "a")
	succeeds(a, "sacctmgr", "-i", "add", "cluster", "b")
	succeeds(a, "sacctmgr", "-i", "add", "qos", "small", "MaxTRESPerJob=mem=200")
	a.startSlurm()
	b.startSlurm()
	return a, b
}

func TestRealSlurmFollowsEachWorkerOnItsCluster(t *testing.T) {
	if !inOwnNamespaces(t) {
		return
	}
	a, b := newSlurmClusters(t)
	a.write("a.yaml", slowSweep(2, endless))
	a.write("b.yaml", "params: {n: 10}")
	for range 6 { // the user's own jobs, with the numbers that the workers get on b
		a.start("sbatch", "--hold", "--wrap=true").exits(0)
	}
	const usersJobs = "1:PD 2:PD 3:PD 4:PD 5:PD 6:PD"

	first := a.with("SBATCH_CLUSTERS=b").start("coordinator", "run", "a.yaml", "--slurm", "--time=10", "--max-workers", "1")
	a.await("select outcome from attempts", "running")
	first.signal(syscall.SIGINT).says(`leaving 1 worker.*'scancel '?--clusters=b`)
	<-first.ended
	b.awaitJobs("1:R")
	a.start("cat", "masweep.db.slurm/1.log").says(`will stop within (9m\d+s|10m0s)`)

	second := a.start("coordinator", "run", "a.yaml", "--slurm", "", "--max-workers", "1") // it names no cluster
	second.says(`adopted 1 worker`)
	second.says(`joined with`)
	a.run(0, "cancel", "a")
	second.exits(1)
	b.awaitJobs("")
	a.awaitJobs(usersJobs)

	// Only b can start it at once. Its QOS keeps a job with the memory that a worker would ask for pending.
	a.start("scontrol", "update", "nodename=localhost", "state=drain", "reason=test").exits(0)
	third := a.with("SLURM_CLUSTERS=a,b").run(0, "run", "b.yaml", "--slurm", "--qos=small")
	third.says(`(?s)QOSMaxMemoryPerJob.*joined with 1 cores and 90 MiB`)
	b.awaitJobs("")
	a.awaitJobs(usersJobs)
	if testing.Verbose() {
		t.Log(first.text(), second.text(), third.text())
	}
}

// Slurm gives a number out again when its state is lost, or its counter wraps.
func TestRealSlurmSparesAJobThatHasAWorkersNumber(t *testing.T) {
	if !inOwnNamespaces(t) {
		return
	}
	s := newSlurmStudy(t)
	s.write("a.yaml", "params: {n: 10}")
	// Between the coordinator's last squeue and its scancel, the number comes to be another job's.
	s.withProgram("scancel", `scontrol update jobid=1 name=thesis; exec /usr/bin/scancel "$@"`).run(0, "run", "a.yaml", "--slurm", "")
	s.awaitJobs("1:R")
	s.start("scontrol", "show", "job", "1").says(`JobName=thesis`)
}
