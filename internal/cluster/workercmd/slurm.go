package workercmd

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// slurmJob returns the Slurm job that started this process as ID;CLUSTER, or "". The shell that salloc
// opens on a login node has a job's id too, but no node's name.
func slurmJob() string {
	id := os.Getenv("SLURM_JOB_ID")
	if _, err := strconv.ParseUint(id, 10, 64); err != nil || os.Getenv("SLURMD_NODENAME") == "" {
		return ""
	}
	if cluster := os.Getenv("SLURM_CLUSTER_NAME"); cluster != "" {
		return id + ";" + cluster
	}
	return id
}

// slurmTimeLeft returns zero for a job without a limit. It asks squeue, because SLURM_JOB_END_TIME
// is not set before Slurm 23.02 and may then be inherited from another job. The variable serves
// only where squeue is not installed, as in a container.
func slurmTimeLeft(ctx context.Context, job string) (time.Duration, error) {
	job, _, _ = strings.Cut(job, ";")
	const patience = 20 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, "squeue", "--noheader", "--jobs="+job, "--states=RUNNING", "--format=%A %L")
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { // these could hide the job, or show another cluster's
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SLURM_CLUSTERS=")
	})
	cmd.WaitDelay = time.Second
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		end, _ := strconv.ParseInt(os.Getenv("SLURM_JOB_END_TIME"), 10, 64)
		if left := time.Until(time.Unix(end, 0)); left > 0 {
			return left.Round(time.Second), nil
		}
	}
	if err != nil {
		return 0, fmt.Errorf("squeue: %w", err)
	}
	for line := range strings.Lines(string(out)) { // the id of an array lists all its tasks
		if left, found := strings.CutPrefix(strings.TrimSpace(line), job+" "); found {
			return parseTimeLeft(left)
		}
	}
	return 0, errors.New("squeue does not list it as running")
}

// parseTimeLeft reads squeue's [[DAYS-]HOURS:]MINUTES:SECONDS.
func parseTimeLeft(text string) (left time.Duration, err error) {
	if text == "UNLIMITED" || text == "NOT_SET" {
		return 0, nil
	}
	fields := strings.Split(strings.Replace(text, "-", ":", 1), ":")
	units := []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second}
	for i, field := range fields {
		n, err := strconv.ParseUint(field, 10, 16)
		if err != nil || len(fields) < 2 || len(fields) > len(units) {
			return 0, fmt.Errorf("squeue gives it as %q", text)
		}
		left += time.Duration(n) * units[len(units)-len(fields)+i]
	}
	return max(left, time.Second), nil
}
