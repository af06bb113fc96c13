package launch

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/masweep/masweep/internal/shell"
)

// slurmCommand runs one of Slurm's programs, and returns what it printed.
type slurmCommand func(ctx context.Context, stdin, name string, args ...string) (string, error)

func runSlurmCommand(ctx context.Context, stdin, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env, cmd.Stdin, cmd.Stderr, cmd.WaitDelay = slurmEnvironment(), strings.NewReader(stdin), &stderr, time.Second
	out, err := cmd.Output()
	if said := lastLogLines(strings.ReplaceAll(stderr.String(), name+": error: ", "")); err != nil && said != "" {
		err = errors.New(said)
	}
	return string(out), err
}

// lastLogLines puts the end of a program's output on one line.
func lastLogLines(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return fmt.Sprintf("%.600s", strings.Join(lines[max(len(lines)-3, 0):], "; "))
}

// slurmJobName is the same for every coordinator of a database, and differs for a copy of it.
func slurmJobName(database string) string {
	if path, err := filepath.EvalSymlinks(database); err == nil {
		database = path
	}
	return fmt.Sprintf("masweep-%.5x", sha256.Sum256([]byte(database)))
}

// workerScript takes its budget from the allocation, and leaves a tenth of the memory to the worker itself.
// It reads the address only when it starts, as the coordinator may have moved while it was pending.
// The exec lets Slurm's SIGTERM reach the worker.
const workerScript = `#!/bin/sh
cores=${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}
memory=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cores))}
set -- --cores "$cores"
[ "$memory" -eq 0 ] || set -- "$@" --memory "$((memory * 9 / 10))MiB"
read -r MASWEEP_NATS <%s || exit
export MASWEEP_NATS
exec %s "$@"
`

// orphanTimeout is how long a worker waits for a coordinator that has gone.
const orphanTimeout = 5 * time.Minute

// prepare puts what workers need in the folder beside the database, and writes their script.
func (s *slurm) prepare(program Program) error {
	if strings.Contains(s.dir, `\`) {
		return fmt.Errorf("sbatch cannot write logs to a path with a backslash, so move the database from %s", filepath.Dir(s.dir))
	}
	path, err := program.Install(s.dir)
	if err != nil {
		return err
	}
	words := slices.Concat([]string{path}, program.Args, []string{"--idle-timeout", orphanTimeout.String(), "--pool=" + s.Pool})
	address, token := filepath.Join(s.dir, "address"), filepath.Join(s.dir, "token")
	err = writeSecret(address, s.Remote.URL)
	if s.Remote.Token != "" {
		words, err = append(words, "--token-file", token), errors.Join(err, writeSecret(token, s.Remote.Token))
	}
	for _, file := range [][2]string{{"--tls-ca", s.Remote.CA}, {"--creds", s.Remote.Credentials}} {
		if file[1] != "" {
			abs, absErr := filepath.Abs(file[1])
			words, err = append(words, file[0], abs), errors.Join(err, absErr)
		}
	}
	s.script = fmt.Sprintf(workerScript, shell.Quote(address), shell.Join(words...))
	return err
}

// writeSecret replaces a file in one step, since a worker may be reading it.
func writeSecret(path, line string) error {
	if err := os.WriteFile(path+".new", []byte(line+"\n"), 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

// removeWorkerFiles leaves only the logs.
func (s *slurm) removeWorkerFiles() {
	entries, _ := os.ReadDir(s.dir) // what cannot be removed does no harm
	for _, e := range entries {
		if name := e.Name(); name == "address" || name == "token" || strings.HasPrefix(name, "worker-") {
			_ = os.Remove(filepath.Join(s.dir, name))
		}
	}
	_ = os.Remove(s.dir)
}

var submittedID = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)

// sbatch submits one worker. The user's options come last, so that they prevail.
func (s *slurm) sbatch(ctx context.Context, size workerSize) (id string, err error) {
	logs := filepath.Join(strings.ReplaceAll(s.dir, "%", "%%"), "%j.log")
	args := []string{"--parsable", "--job-name=" + s.name, "--chdir=" + s.dir, "--output=" + logs, "--open-mode=append", "--nodes=1", "--ntasks=1", "--no-requeue"}
	if s.options.cores == 0 && size.cores > 1 {
		args = append(args, fmt.Sprint("--cpus-per-task=", size.cores))
	}
	if !s.options.setMemory {
		args = append(args, fmt.Sprintf("--mem=%dM", size.mebibytes))
	}
	out, err := s.command(ctx, s.script, "sbatch", append(args, s.options.words...)...)
	if err != nil {
		return "", err
	}
	match := submittedID.FindStringSubmatch(out)
	if match == nil {
		return "", fmt.Errorf("it printed no job id, but %q", lastLogLines(out))
	}
	return match[1], nil
}

// slurmStatus is a job's state and, if it is pending, Slurm's reason.
type slurmStatus struct{ state, reason string }

func (s slurmStatus) pending() bool {
	return s.state == "PENDING" || strings.HasPrefix(s.state, "REQUEUE")
}

// ended is also true of a job that Slurm has forgotten.
func (s slurmStatus) ended() bool {
	return s.crashed() || s.stopped() || slices.Contains([]string{"", "COMPLETED", "TIMEOUT", "DEADLINE"}, s.state)
}

func (s slurmStatus) crashed() bool {
	return slices.Contains([]string{"FAILED", "OUT_OF_MEMORY", "NODE_FAIL", "BOOT_FAIL"}, s.state)
}

func (s slurmStatus) stopped() bool { return s.state == "CANCELLED" || s.state == "PREEMPTED" }

var listedJob = regexp.MustCompile(`(?m)^(\d+) (\w+) (.*)$`)

// squeue lists this user's workers for this database, with those that have lately ended.
func (s *slurm) squeue(ctx context.Context) (map[string]slurmStatus, error) {
	out, err := s.command(ctx, "", "squeue", "--noheader", "--all", fmt.Sprint("--user=", os.Getuid()), "--name="+s.name, "--states=all", "--format=%A %T %r")
	listed := map[string]slurmStatus{}
	for _, match := range listedJob.FindAllStringSubmatch(out, -1) {
		listed[match[1]] = slurmStatus{match[2], match[3]}
	}
	return listed, err
}

// describeLog quotes the end of a worker's log.
func (s *slurm) describeLog(id string) string {
	path := filepath.Join(s.dir, id+".log")
	f, err := os.Open(path)
	if err != nil {
		return fmt.Sprintf("it has written no log, so check that the nodes can write to %s", s.dir)
	}
	defer f.Close()
	_, _ = f.Seek(-2048, io.SeekEnd) // a shorter log is read from its start
	text, _ := io.ReadAll(f)         // whatever could be read may help
	return fmt.Sprintf("%s ends with %q", path, lastLogLines(string(text)))
}
