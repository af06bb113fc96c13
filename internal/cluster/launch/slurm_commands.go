package launch

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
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
	if said := allLines(name, string(out)+"\n"+stderr.String()); err != nil && said != "" {
		err = errors.New(said)
	}
	return string(out), err
}

// allLines puts all that a program has said on one line, without blank lines and rules.
func allLines(program, text string) string {
	var lines []string
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(strings.TrimPrefix(line, program+": error:"))
		if strings.Trim(line, "-=*#_ ") != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "; ")
}

// slurmJobName is the same for every coordinator of a database, and differs for a copy of it.
func slurmJobName(database string) string {
	if path, err := filepath.EvalSymlinks(database); err == nil {
		database = path
	}
	return fmt.Sprintf("masweep-%.5x", sha256.Sum256([]byte(database)))
}

// localCluster stands for the cluster that Slurm's commands reach when none is named.
const localCluster = ""

// slurmID names a job. Each cluster numbers its own.
type slurmID struct{ number, cluster string }

func (id slurmID) String() string {
	if id.cluster == localCluster {
		return id.number
	}
	return id.number + " on " + id.cluster
}

// onCluster returns the options that send a command to a cluster.
func onCluster(cluster string) []string {
	if cluster == localCluster {
		return nil
	}
	return []string{"--clusters=" + cluster}
}

// ours returns the options that confine squeue and scancel to this user's workers for this database on one cluster.
// A number alone may by now belong to another job.
func (s *slurm) ours(cluster string) []string {
	return append(onCluster(cluster), fmt.Sprint("--user=", os.Getuid()), "--name="+s.name)
}

// submittedID also reads the usual sentence, which a site's wrapper may print in spite of --parsable.
var submittedID = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?$`)

// sbatch submits one worker. The user's options come last, so that they prevail.
func (s *slurm) sbatch(ctx context.Context, size workerSize) (slurmID, error) {
	logs := filepath.Join(strings.ReplaceAll(s.dir, "%", "%%"), "%j.log")
	args := []string{"--parsable", "--job-name=" + s.name, "--chdir=" + s.dir, "--output=" + logs, "--open-mode=append"}
	args = append(args, "--nodes=1", "--no-requeue")
	if !s.options.setTasks {
		args = append(args, "--ntasks=1")
	}
	out, err := s.command(ctx, s.script, "sbatch", slices.Concat(args, onCluster(s.options.clusters), size.words(), s.options.words)...)
	if err != nil {
		return slurmID{}, err
	}
	matches := submittedID.FindAllStringSubmatch(out, -1)
	if matches == nil {
		return slurmID{}, fmt.Errorf("it printed no job id, but %q", allLines("sbatch", out))
	}
	last := matches[len(matches)-1] // a banner comes first
	return slurmID{last[1], last[2]}, nil
}

// scancel cancels workers on one cluster.
func (s *slurm) scancel(ctx context.Context, cluster string, numbers []string) error {
	_, err := s.command(ctx, "", "scancel", slices.Concat([]string{"--quiet"}, s.ours(cluster), numbers)...)
	return err
}

// slurmStatus is what squeue says of a job.
type slurmStatus struct {
	state     string
	reason    string // why it is pending
	wholeNode bool
}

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

// Reasons for pending.
var (
	// neverStarts: the job breaks a limit by itself.
	neverStarts = regexp.MustCompile(`^Partition|PerJob|PerNode|^QOSMin|^MaxMemPerLimit|^BadConstraints`)

	// wrongSize: that limit may be on its memory or cores.
	wrongSize = regexp.MustCompile(`^(MaxMemPerLimit|PartitionConfig|BadConstraints|QOSMinMemory|\w+Max(Mem|Memory|Cpu|Billing)Per(Job|Node))`)

	// memoryQuota: it would break a limit on the memory of several jobs together.
	memoryQuota = regexp.MustCompile(`MemoryPer(User|Account)|GrpMem(Limit)?$`)
)

// listedFormat gives each field a width that holds any of its values.
const listedFormat = "--Format=JobID:24,Cluster:128,State:24,OverSubscribe:12,Reason:200"

var listedJob = regexp.MustCompile(`(?m)^(\d+) +(\S+) +(\w+) +(\w+) +(.*?) *$`)

// squeue lists the workers on a cluster, with those that have lately ended. Every id has its cluster's name.
func (s *slurm) squeue(ctx context.Context, cluster string) (map[slurmID]slurmStatus, error) {
	out, err := s.command(ctx, "", "squeue", append(s.ours(cluster), "--noheader", "--all", "--states=all", listedFormat)...)
	listed := map[slurmID]slurmStatus{}
	for _, match := range listedJob.FindAllStringSubmatch(out, -1) {
		number, clusterName, state, overSubscribe, reason := match[1], match[2], match[3], match[4], match[5]
		listed[slurmID{number, clusterName}] = slurmStatus{state: state, wholeNode: overSubscribe == "NO", reason: reason}
	}
	return listed, err
}
