package e2e

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func init() {
	programs["incompatible-worker"] = goBuild("incompatible-worker", "../cmd/worker",
		"-X github.com/masweep/masweep/internal/cluster/bus.protocol=0", "CGO_ENABLED=0")
}

func TestServerWithoutJetStream(t *testing.T) {
	t.Parallel()
	s := accessStudy(t)
	b := s.newBroker()
	full := b.args
	b.args = slices.DeleteFunc(slices.Clone(full), func(arg string) bool { return arg == "-js" || arg == "-sd" || arg == b.data })
	b.up()
	c := s.start("coordinator", "run", "pair.yaml", "--nats", b.url)
	c.says(`JetStream enabled \(-js\)`)
	s.statusSays("JetStream is not ready")
	b.kill()
	b.args = full
	b.up()
	c.exits(0)
	s.doneOnce(2)
}

func TestOldServerIsRefused(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				fmt.Fprint(conn, `INFO {"version":"2.9.25","proto":1,"headers":true,"jetstream":true,"max_payload":1048576}`+"\r\n")
				for lines := bufio.NewScanner(conn); lines.Scan(); {
					if lines.Text() == "PING" {
						fmt.Fprint(conn, "PONG\r\n")
					}
				}
			}()
		}
	}()
	accessStudy(t).bothFail("version 2.9.25, and masweep needs 2.10 or later", "--nats", listener.Addr().String())
}

func TestBusyPortIsNamed(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	address := listener.Addr().String()
	newStudy(t).run(1, "serve", "--listen", address).says(address + ".*already in use")
}

func TestCopiesOfADatabaseShareAServerAndAWorker(t *testing.T) {
	t.Parallel()
	s := accessStudy(t)
	s.run(0, "run", "pair.yaml")
	data, err := os.ReadFile(s.path(s.db))
	must(t, err)
	twin := s.with()
	twin.db = "twin.db"
	s.write(twin.db, string(data))

	b := s.newBroker().up()
	first := s.start("coordinator", "run", "pair.yaml", "--set", "n=[9,10,11,12]", "--nats", b.url, "--cores", "0")
	second := s.start("coordinator", "run", "pair.yaml", "--set", "n=[9,10,12,13,14]", "--nats", b.url, "--cores", "0", "--db", twin.db)
	first.says("connected to NATS")
	second.says("connected to NATS")
	s.start("worker", "--nats", b.url)
	first.exits(0)
	second.exits(0)
	s.doneOnce(4)
	twin.doneOnce(5)
	s.expect("select group_concat(n order by n) from results", "9,10,11,12")
	twin.expect("select group_concat(n order by n) from results", "9,10,12,13,14")
}

func TestPoolsKeepWorkersApart(t *testing.T) {
	t.Parallel()
	s := accessStudy(t)
	b := s.newBroker().up()
	pooled := s.with()
	pooled.db = "pooled.db"
	waiting := s.start("coordinator", "run", "pair.yaml", "--nats", b.url, "--cores", "0", "--db", pooled.db, "--pool", "big")
	common := s.start("worker", "--nats", b.url)
	common.says(`ignoring a coordinator with --pool "big"`)
	s.run(0, "run", "pair.yaml", "--nats", b.url, "--cores", "0")
	pooled.expect("select count(*) from attempts", "0")

	own := s.start("worker", "--nats", b.url, "--pool", "big")
	waiting.exits(0)
	s.expect("select distinct worker from attempts", common.says(`worker (\S+) serves`))
	pooled.expect("select distinct worker from attempts", own.says(`worker (\S+) serves`))
}

func TestIncompatibleWorkerTakesNothing(t *testing.T) {
	t.Parallel()
	s := accessStudy(t).with("MASWEEP_TOKEN=" + rightSecret)
	c := s.start("coordinator", "run", "pair.yaml", "--listen", "127.0.0.1:0", "--cores", "0")
	s.start("incompatible-worker", "--nats", serverURL(c)).exits(1).says("incompatible version.*protocol 0.*same release")
	s.expect("select count(*) from attempts", "0")
	s.joinAsPrinted(c)
	c.exits(0)
	s.doneOnce(2)
}

func TestIdleTimeoutWithNobodyToServe(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	b := s.newBroker()
	s.start("worker", "--nats", b.url, "--idle-timeout", "4s").exits(0).says("(?s)no connection to NATS.*idle for 4s")
	s.start("worker", "--nats", b.up().url, "--idle-timeout", "300ms").exits(0).says("idle for 300ms")
}

// sbatch runs the example script as a node of Slurm would.
func (s *study) sbatch(args ...string) *process {
	s.t.Helper()
	worker, err := programs["worker"]()
	must(s.t, err)
	script, err := filepath.Abs("../examples/worker.sbatch")
	must(s.t, err)
	node := s.with()
	inherited := os.Environ()
	node.env = slices.DeleteFunc(node.env, func(v string) bool { return strings.HasPrefix(v, "SLURM_") && slices.Contains(inherited, v) })
	return node.with("MASWEEP_WORKER="+worker).start("bash", append([]string{script}, args...)...)
}

func TestSlurmScript(t *testing.T) {
	t.Parallel()
	s := accessStudy(t)
	s.write("long.yaml", slowSweep(1, endless)+"retries: 0\n")
	url := serverURL(s.start("coordinator", "serve", "--listen", "127.0.0.1:0"))
	s.sbatch(url).exits(2).says("usage: sbatch")
	s.run(0, "submit", "long.yaml")

	preempted := s.with("SLURM_CPUS_PER_TASK=1", "SLURM_MEM_PER_NODE=4000").sbatch(url, "masweep.db.token")
	preempted.says("1 cores? and 3.5 GiB")
	s.await("select state from results", "running")
	preempted.signal(syscall.SIGTERM).exits(0)
	s.await("select state from results", "queued")

	// The idle timeout passes while the job runs, and counts only from its end.
	requeued := s.with("SLURM_CPUS_ON_NODE=2", "SLURM_MEM_PER_CPU=4000").sbatch(url, "masweep.db.token", "--idle-timeout", "8s")
	requeued.says("2 cores and 7.0 GiB")
	s.await("select state from results", "running")
	s.await("select "+secondsRunning+" > 8.2 from attempts where outcome = 'running'", "1")
	s.expect("select state from results", "running")
	s.run(0, "cancel")
	requeued.exits(0).says("idle for 8s")
}

func TestSlurmScriptIgnoresTheSubmittingJob(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ scontrol, inherited, want string }{
		{"echo MinMemoryCPU=2G", "SLURM_MEM_PER_NODE=131072", "8 cores and 14 GiB"},
		{"echo MinMemoryCPU=2G", "SLURM_MEM_PER_NODE=1000", "8 cores and 14 GiB"},
		{"echo MinMemoryNode=32G", "SLURM_MEM_PER_NODE=32768", "8 cores and 29 GiB"},
		{"exit 1", "SLURM_MEM_PER_NODE=131072", "8 cores and 14 GiB"},
		{"exit 1", "SLURM_CPUS_PER_TASK=64", "8 cores and 14 GiB"},
	} {
		s := newStudy(t)
		s.write("token", "secret")
		must(t, os.WriteFile(s.path("scontrol"), []byte("#!/bin/sh\n"+c.scontrol), 0o700))
		node := s.with("PATH="+s.dir+":"+os.Getenv("PATH"), "SLURM_CPUS_ON_NODE=8", "SLURM_MEM_PER_CPU=2048", c.inherited)
		node.sbatch(s.newBroker().url, "token", "--idle-timeout", "1ms").exits(0).says(c.want)
	}
}
