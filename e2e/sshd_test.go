//go:build sshd

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// isolatedForSSH reports whether the test has its own network, mounts and processes. If not, it runs
// the test again where it has.
func isolatedForSSH(t *testing.T) bool {
	t.Helper()
	if os.Getenv("SSHD_TEST_ISOLATED") != "" {
		return true
	}
	args := []string{"unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc", "env", "SSHD_TEST_ISOLATED=1", "PATH=" + os.Getenv("PATH") + ":/usr/sbin",
		"sh", "-c", `ip link set lo up && mount -t tmpfs tmpfs /run && mkdir -m 755 /run/sshd && "$@"; exit`, "sh", os.Args[0], "-test.run=^" + t.Name() + "$"}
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
	s.start("sh", "-c", `cat user.pub agent.pub >authorized; echo "lab $(cat host.pub)" >known; mkdir home; echo 'printf Welcome' >home/.bashrc`).exits(0)
	for port, forwarding := range map[int]string{2201: "no", 2202: "local"} {
		config := fmt.Sprint("sshd", port)
		s.write(config, strings.ReplaceAll(fmt.Sprintf(`ListenAddress 127.0.0.1:%d
AllowTcpForwarding %s
HostKey DIR/host
AuthorizedKeysFile DIR/authorized
SetEnv HOME=DIR/home
PidFile none
StrictModes no
PermitUserRC no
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
	s.writeProgram("path/ssh", fmt.Sprintf("#!/bin/sh\nexec %s -F %s \"$@\"\n", ssh, s.path("config")))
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
	serve := s.start("coordinator", "serve", "--ssh", "lab1,lab2,down,locked", "--lease", "2s")
	for _, pattern := range []string{"lab1: the worker has started", "lab2: the worker has started", "down: .*Connection refused", "locked: .*Permission denied.*ssh-add"} {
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
