//go:build sshd

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// isolatedForSSH reports whether the test has its own network, mounts and processes. If not, it runs
// the test again where it has.
func isolatedForSSH(t *testing.T) bool {
	t.Helper()
	if os.Getenv("SSHD_TEST_ISOLATED") != "" {
		return true
	}
	args := []string{"unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc",
		"env", "SSHD_TEST_ISOLATED=1", "PATH=" + os.Getenv("PATH") + ":/usr/sbin",
		"sh", "-c", `ip link set lo up && mount -t tmpfs tmpfs /run && mkdir -m 755 /run/sshd && "$@"; exit`,
		"sh", os.Args[0], "-test.run=^" + t.Name() + "$"}
	if os.Geteuid() != 0 {
		args = append([]string{"sudo", "-E"}, args...)
	}
	if out, err := exec.Command(args[0], args[1:]...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return false
}

// startSSHD serves lab1 directly, and lab2 through a jump host with a key that only the agent holds.
// The labs forbid forwarding, and share a home.
func (s *study) startSSHD() *study {
	for _, key := range []string{"host", "user", "agent"} {
		s.start("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key).exits(0)
	}
	s.start("sh", "-c", `cat user.pub agent.pub >authorized; echo "lab $(cat host.pub)" >known
		mkdir home; echo 'printf Welcome' >home/.bashrc`).exits(0)
	s.write("banner", "Authorised users only\n")
	for port, forwarding := range map[int]string{2201: "no", 2202: "local"} {
		config := fmt.Sprint("sshd", port)
		s.write(config, strings.ReplaceAll(fmt.Sprintf(`ListenAddress 127.0.0.1:%d
AllowTcpForwarding %s
HostKey DIR/host
AuthorizedKeysFile DIR/authorized
SetEnv HOME=DIR/home TMPDIR=/run
PidFile none
StrictModes no
PermitUserRC no
Banner DIR/banner
`, port, forwarding), "DIR", s.dir))
		s.start("/usr/sbin/sshd", "-D", "-e", "-f", s.path(config)).says("Server listening")
	}
	s.write("config", strings.ReplaceAll(`Host lab1 jump
  IdentityFile DIR/user
Host jump
  Port 2202
Host down
  Port 2203
Host lab2
  ProxyJump jump
Host locked
  PubkeyAuthentication no
Host *
  HostName 127.0.0.1
  Port 2201
  IdentityFile none
  HostKeyAlias lab
  UserKnownHostsFile DIR/known
  RequestTTY force
`, "DIR", s.dir))
	ssh, err := exec.LookPath("ssh")
	must(s.t, err)
	s.writeProgram("path/ssh", fmt.Sprintf("#!/bin/sh\necho $$ >\"$STUDY/ssh.pid\"\nexec %s -F %s \"$@\"\n", ssh, s.path("config")))
	s.start("ssh-agent", "-D", "-a", "/run/agent").says("SSH_AUTH_SOCK")
	s = s.with("SSH_AUTH_SOCK=/run/agent")
	s.start("ssh-add", "agent").exits(0)
	return s
}

func TestRealSSH(t *testing.T) {
	if !isolatedForSSH(t) {
		return
	}
	s := sshStudy(t).startSSHD()
	s.write("s.yaml", "params: {n: [20, 30, 40], eta: [1.1, 1.2]}\n")
	serve := s.start("coordinator", "serve", "--ssh", "lab1,lab2,down,locked", shortLease)
	for _, pattern := range []string{
		"lab1: the worker has started", "lab2: the worker has started",
		"down: .*Connection refused", "locked: .*Permission denied.*ssh-add",
	} {
		serve.says("ssh " + pattern)
	}
	s.run(0, "run", "s.yaml")
	s.matchesQuietRun("s.yaml")
	s.expectOneUpload()
	if ports := s.start("ss", "-Hltn").exits(0).text(); strings.Count(ports, "\n") != 2 {
		t.Errorf("more than the two sshd listen:\n%s", ports)
	}

	worker := s.path("home/.cache")
	if len(processes(worker)) != 2 {
		t.Fatalf("the workers are %q, want two", processes(worker))
	}
	s.start("ip", "link", "set", "lo", "down").exits(0)
	s.awaitNoProcess(worker)
	s.start("ip", "link", "set", "lo", "up").exits(0)
	for _, host := range []string{"lab1", "lab2"} {
		serve.says(fmt.Sprintf("(?s)%s: the worker has started.*%[1]s: the worker has started", host))
	}

	s.write("endless.yaml", slowSweep(1, endless))
	s.run(0, "submit", "endless.yaml")
	s.await("select count(*) from attempts where outcome = 'running'", "1")
	serve.kill()
	s.awaitNoProcess(worker)
	s.awaitNoProcess(s.path("config"))
}

// onlyProcess waits until one process has a text in its command line, and returns its id.
func (s *study) onlyProcess(text string) (pid int) {
	s.t.Helper()
	eventually(s.t, func() (bool, string) {
		found := 0
		files, _ := filepath.Glob("/proc/[0-9]*/cmdline")
		for _, file := range files {
			if line, _ := os.ReadFile(file); strings.Contains(string(line), text) {
				pid, _ = strconv.Atoi(filepath.Base(filepath.Dir(file)))
				found++
			}
		}
		return found == 1, fmt.Sprint(processes(text))
	})
	return pid
}

func TestRealSSHKeepsASolveAndBlamesOnlyADeath(t *testing.T) {
	t.Parallel()
	if !isolatedForSSH(t) {
		return
	}
	s := sshStudy(t).startSSHD()
	s.write("s.yaml", "retries: 0\n"+slowSweep(1, endless))
	s.write("restarting", "")
	const attempts = "select count(*), sum(outcome = 'running') from attempts"
	args := []string{"run", "s.yaml", "--ssh", "lab1", "--cores", "0", shortLease}
	run := s.start("coordinator", args...)
	s.await(attempts, "1,1")
	worker := s.path("home/.cache")
	first := s.onlyProcess(worker)

	const outlastsPings = 7 * time.Second
	run.suspend()
	time.Sleep(outlastsPings)
	run.signal(syscall.SIGCONT)
	s.runUntilItSays(fmt.Sprintf("-%d-", first), "workers").exits(0)
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM} {
		<-run.signal(signal).ended
		run = s.start("coordinator", args...)
		run.says(fmt.Sprintf(`worker \S+-%d-\w+ joined`, first))
		s.await(attempts, "1,1") // the attempt is taken up again just after its worker joins
	}

	s.start("sh", "-c", "kill -9 $(cat ssh.pid)").exits(0)
	s.await(attempts, "2,1")
	s.expect("select count(*) from attempts where outcome = 'lost'", "0")

	must(t, syscall.Kill(s.onlyProcess(worker), syscall.SIGKILL))
	s.await("select count(*) from attempts where outcome = 'lost'", "1")
	<-run.ended
	if strings.Contains(run.text(), "Authorised") {
		t.Errorf("the banner is given as a cause:\n%s", run.text())
	}
	must(t, os.Remove(s.path("restarting")))
	s.awaitNoProcess(worker)
	s.awaitNoProcess(s.path("config"))
}
