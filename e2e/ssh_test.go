package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

// standInSSH logs in to a folder of the study, with a noisy login script. Some hosts are faulty.
const standInSSH = `#!/bin/sh
case "$*" in *RemoteCommand*" old "*) echo "command-line: line 0: Bad configuration option: remotecommand" >&2; exit 255 ;; esac
while [ "$1" != -- ]; do shift; done
host=$2
echo $$ >"$STUDY/$host.pid"
printf 'Welcome\nno newline'
case $host in
down) echo "ssh: connect to host down port 22: No route to host" >&2; exit 255 ;;
locked) echo "locked: Permission denied (publickey,password)." >&2; exit 255 ;;
vax) PATH=$STUDY/vax:$PATH ;;
esac
HOME=$STUDY/home XDG_CACHE_HOME= exec $3
`

func (s *study) writeProgram(name, text string) {
	s.t.Helper()
	must(s.t, os.MkdirAll(filepath.Dir(s.path(name)), 0o700))
	s.write(name, text)
	must(s.t, os.Chmod(s.path(name), 0o700))
}

// sshStudy has the stand-in for ssh, and a worker beside the coordinator.
func sshStudy(t *testing.T) *study {
	t.Helper()
	s := newStudy(t)
	_, err := programs["worker"]()
	must(t, err)
	s.writeProgram("path/ssh", standInSSH)
	// A connection outlives its coordinator for a call of sleep, which lasts only while a restart is expected.
	s.writeProgram("path/sleep", "#!/bin/sh\nwhile [ -e \"$STUDY/restarting\" ]; do /bin/sleep 0.1; done\n")
	s.writeProgram("vax/uname", "#!/bin/sh\necho Linux vax\n")
	return s.with("STUDY="+s.dir, "PATH="+s.path("path")+":"+os.Getenv("PATH"))
}

// processes lists the command lines that contain a text.
func processes(text string) (found []string) {
	files, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	for _, file := range files {
		if line, _ := os.ReadFile(file); strings.Contains(string(line), text) {
			found = append(found, strings.ReplaceAll(string(line), "\x00", " "))
		}
	}
	return found
}

func (s *study) awaitNoProcess(text string) {
	s.t.Helper()
	eventually(s.t, func() (bool, string) {
		left := processes(text)
		return len(left) == 0, fmt.Sprint("still running: ", left)
	})
}

func (s *study) expectOneUpload() {
	s.t.Helper()
	if files, _ := filepath.Glob(s.path("home/.cache/masweep/*")); len(files) != 1 {
		s.t.Errorf("the hosts' home holds %q, want one worker", files)
	}
}

func TestSSHNamesFaultyHostsAndUsesTheRest(t *testing.T) {
	t.Parallel()
	s := sshStudy(t)
	s.write("s.yaml", "params: {n: [20, 30, 40], eta: [1.1, 1.2]}\n")
	serve := s.start("coordinator", "serve", "--ssh", "lab1,down,locked,vax,old", "--pool", "it's $(a) pool")
	for _, pattern := range []string{
		"lab1: the worker has started", "old: the worker has started",
		"down: .*No route to host", "locked: .*ssh-add", "vax: .*architecture, linux/vax",
	} {
		serve.says("ssh " + pattern)
	}
	s.runUntilItSays("The worker on down is failing: .*No route to host", "workers").exits(0)
	s.run(0, "run", "s.yaml")
	s.doneOnce(6)
	s.matchesQuietRun("s.yaml")
	s.expectOneUpload()
}

func TestSSHRestartsAWorkerAndLeavesNone(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("it reads /proc")
	}
	s := sshStudy(t)
	s.write("s.yaml", slowSweep(1, endless))
	args := []string{"run", "s.yaml", "--ssh", "lab1", "--cores", "0"}
	run := s.start("coordinator", args...)
	run.says("the worker has started")
	s.await("select count(*) from attempts where outcome = 'running'", "1")
	run.signal(syscall.SIGINT).exits(130)
	s.expect("select count(*) from attempts where outcome = 'running'", "0") // it was handed back

	run = s.start("coordinator", args...)
	run.says("the worker has started")
	s.start("sh", "-c", "kill -9 $(cat lab1.pid)").exits(0)
	run.says("(?s)the connection ended.*the worker has started")
	if len(processes(s.path("home"))) != 1 {
		t.Fatalf("the workers are %q, want one", processes(s.path("home")))
	}
	run.kill()
	s.awaitNoProcess(s.path("home"))
}

func TestSSHWithNoPossibleWorker(t *testing.T) {
	t.Parallel()
	s := sshStudy(t)
	s.write("s.yaml", "params: {n: 20}\n")
	s.run(1, "run", "s.yaml", "--ssh", "down", "--cores", "0").says("(?s)No route to host.*no worker could be started")
	for _, host := range []string{"-oProxyCommand=x", "a;b", "$(a)", "a b", "me@-x"} {
		s.run(2, "run", "s.yaml", "--ssh="+host).says("is not a host")
	}
}

func TestSSHFromALoneCoordinatorWithNoGo(t *testing.T) {
	t.Parallel()
	s := sshStudy(t)
	coordinator, err := programs["coordinator"]()
	must(t, err)
	s.start("cp", coordinator, "lone").exits(0)
	s.writeProgram("path/go", "#!/bin/sh\nexit 127\n")
	s.write("s.yaml", "params: {n: 20}\n")
	s.start(s.path("lone"), "run", "s.yaml", "--ssh", "lab1", "--cores", "0").exits(0)
	s.doneOnce(1)
}

func TestSSHKeepsTheSecretOfAnExternalServerHere(t *testing.T) {
	t.Parallel()
	s := sshStudy(t).with("MASWEEP_TOKEN=open-sesame")
	url := s.start("coordinator", "serve", "--db", "server.db", "--listen", "127.0.0.1:0").says(`--nats (\S+)`)
	s.writeProgram("path/ssh", strings.Replace(standInSSH, "esac\n", `esac
{ env; echo "$@"; } >seen; mkfifo input; exec 3<&0
tee -a seen <&3 >input 2>&1 &
exec <input
`, 1))
	s.write("s.yaml", "params: {n: 20}\n")
	s.run(0, "run", "s.yaml", "--ssh", "lab1", "--cores", "0", "--nats", url)
	s.doneOnce(1)
	s.start("grep", "-q", "PONG", "seen").exits(0)
	s.start("grep", "-q", "open-sesame", "seen").exits(1)
}
