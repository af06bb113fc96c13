package launch

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/masweep/masweep/internal/base/shell"
)

// The names of files in the folder beside the database, which the nodes see too.
const (
	addressFile  = "address"
	tokenFile    = "token"
	ownerFile    = "owner"    // a random word of the coordinator that started last
	clustersFile = "clusters" // those that have been given workers, one to a line
	wantedPrefix = "wanted-"  // and the architecture of a node that has found no start file
	startPrefix  = "start-"   // and an architecture: a script that runs the worker program for it
)

// workerScript takes its budget from the allocation, and leaves a tenth of the memory to the worker itself.
// All else is read when it starts, as the coordinator may have changed while it was pending.
// The exec lets Slurm's SIGTERM reach the worker.
const workerScript = `#!/bin/sh
dir=%[1]s
cores=$SLURM_CPUS_ON_NODE
memory=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cores))}
if [ "$memory" -eq 0 ]; then # it has all that the node declares
  declared=$(sinfo --noheader --all --Node --nodes="$SLURMD_NODENAME" --format=%%m | head -n 1)
  [ "${declared:-0}" -le 1 ] || memory=$declared
fi
set -- --cores "$cores"
[ "$memory" -le %[2]d ] || set -- "$@" --memory "$((memory * 9 / 10))MiB"
machine=$(uname -m)
start=$dir/` + startPrefix + `$machine
[ -e "$start" ] || echo "waiting for the coordinator to provide a worker for $machine"
waited=0
until [ -e "$start" ] || [ $waited -ge %[3]d ]; do
  : >"$dir/` + wantedPrefix + `$machine"
  sleep 1
  waited=$((waited + 1))
done
read -r MASWEEP_NATS <"$dir/` + addressFile + `" || exit
export MASWEEP_NATS
exec /bin/sh "$start" "$@"
`

// orphanTimeout is how long a worker waits for a coordinator that has gone.
const orphanTimeout = 5 * time.Minute

// unsetRealMemory is the MiB that Slurm ascribes to a node whose memory the site has not declared.
const unsetRealMemory = 1

func (s *slurm) path(name string) string { return filepath.Join(s.dir, name) }

// prepare puts what workers need in the folder, and writes their script.
func (s *slurm) prepare(ctx context.Context) error {
	if strings.Contains(s.dir, `\`) {
		return fmt.Errorf("sbatch cannot write logs to a path with a backslash, so move the database from %s", filepath.Dir(s.dir))
	}
	if err := os.MkdirAll(s.dir, 0o700); err != nil {
		return err
	}
	noFigure := unsetRealMemory
	if s.options.setMemory {
		noFigure = 0
	}
	s.script = fmt.Sprintf(workerScript, shell.Quote(s.dir), noFigure, orphanTimeout/time.Second)
	s.removeFiles(startPrefix)
	s.workerArgs = []string{"--idle-timeout", orphanTimeout.String(), "--pool=" + s.Pool, "--url-file", s.path(addressFile)}
	s.owner = rand.Text()
	err := errors.Join(writeSecret(s.path(ownerFile), s.owner), writeSecret(s.path(addressFile), s.Remote.URL))
	if s.Remote.Token != "" {
		s.workerArgs = append(s.workerArgs, "--token-file", s.path(tokenFile))
		err = errors.Join(err, writeSecret(s.path(tokenFile), s.Remote.Token))
	}
	for _, file := range []struct{ flag, path string }{{"--tls-ca", s.Remote.CA}, {"--creds", s.Remote.Credentials}} {
		if file.path != "" {
			abs, absErr := filepath.Abs(file.path)
			s.workerArgs = append(s.workerArgs, file.flag, abs)
			err = errors.Join(err, absErr)
		}
	}
	if err != nil {
		return err
	}
	if machine, usual := map[string]string{"amd64": "x86_64", "arm64": "aarch64"}[Native.Arch]; usual {
		return s.provide(ctx, machine)
	}
	return nil
}

// provide installs the worker program for the nodes whose 'uname -m' prints machine.
func (s *slurm) provide(ctx context.Context, machine string) error {
	program, err := findProgram(ctx, platformOf("Linux "+machine), s.Log)
	if err != nil {
		return err
	}
	path, err := program.Install(s.dir)
	if err != nil {
		return err
	}
	command := shell.Join(slices.Concat([]string{path}, program.Args, s.workerArgs)...)
	return writeSecret(s.path(startPrefix+machine), "exec "+command+` "$@"`)
}

// provideWanted answers the nodes that wait for a program. If there is none, their workers end and say why,
// and the next such node asks again.
func (s *slurm) provideWanted(ctx context.Context) {
	for _, name := range s.files(wantedPrefix) {
		machine := strings.TrimPrefix(name, wantedPrefix)
		_ = os.Remove(s.path(name)) // if it stays, it is only answered again
		if err := s.provide(ctx, machine); err != nil && ctx.Err() == nil {
			cause := shell.Quote(fmt.Sprintf("the node is %s: %v", machine, err))
			_ = writeSecret(s.path(startPrefix+machine), `rm -f "$0"; printf '%s\n' `+cause+"; exit 1") // or the node gives up waiting
		}
	}
}

// writeSecret replaces a file in one step, since a worker may be reading it.
func writeSecret(path, line string) error {
	if err := os.WriteFile(path+".new", []byte(line+"\n"), 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

// lines returns those of a file in the folder, or none if it cannot be read.
func (s *slurm) lines(name string) []string {
	text, err := os.ReadFile(s.path(name))
	if err != nil {
		return nil
	}
	return strings.Split(strings.TrimSuffix(string(text), "\n"), "\n")
}

// superseded reports whether another coordinator has taken the workers over, as it may while this one is suspended.
func (s *slurm) superseded() bool {
	owner := s.lines(ownerFile)
	return len(owner) > 0 && owner[0] != s.owner
}

// files returns the names in the folder that have one of the prefixes.
func (s *slurm) files(prefixes ...string) (names []string) {
	entries, _ := os.ReadDir(s.dir) // a folder that cannot be read has none
	for _, e := range entries {
		if slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(e.Name(), prefix) }) {
			names = append(names, e.Name())
		}
	}
	return names
}

func (s *slurm) removeFiles(prefixes ...string) {
	for _, name := range s.files(prefixes...) {
		_ = os.Remove(s.path(name)) // what cannot be removed does no harm
	}
}

// removeWorkerFiles leaves only the logs.
func (s *slurm) removeWorkerFiles() {
	s.removeFiles(ownerFile, addressFile, tokenFile, clustersFile, wantedPrefix, startPrefix, "worker-")
	_ = os.Remove(s.dir) // if it is empty
}

// quotedLines is how many of a program's last lines a message quotes.
const quotedLines = 3

// describeLog quotes the end of a worker's log.
func (s *slurm) describeLog(id slurmID) string {
	path := s.path(id.number + ".log")
	f, err := os.Open(path)
	if err != nil {
		return fmt.Sprintf("it has written no log, so check that the nodes can write to %s", s.dir)
	}
	defer f.Close()
	const tailBytes = 2048
	_, _ = f.Seek(-tailBytes, io.SeekEnd) // a shorter log is read from its start
	text, _ := io.ReadAll(f)              // whatever could be read may help
	return fmt.Sprintf("%s ends with %q", path, lastLogLines(string(text)))
}

// lastLogLines puts the end of a program's output on one line.
func lastLogLines(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return fmt.Sprintf("%.600s", strings.Join(lines[max(len(lines)-quotedLines, 0):], "; "))
}
