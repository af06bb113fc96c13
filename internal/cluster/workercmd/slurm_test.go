package workercmd

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestTimeLeftComesFromSqueueAndNotFromAnInheritedVariable(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	t.Setenv("SLURM_JOB_END_TIME", fmt.Sprint(time.Now().Add(1000*time.Hour).Unix()))
	if left, err := slurmTimeLeft(t.Context(), "7"); err != nil || left.Round(time.Hour) != 1000*time.Hour {
		t.Errorf("without squeue: %v, %v", left, err)
	}
	if err := os.WriteFile(filepath.Join(dir, "squeue"), []byte("#!/bin/sh\necho 71 9:00\necho \"$LINE\"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	const refused = -1
	for line, want := range map[string]time.Duration{
		"7 0:59": 59 * time.Second, "7 1:59:58": 2*time.Hour - 2*time.Second, "7 2-03:00:00": 51 * time.Hour, "7 0:00": time.Second,
		"7 UNLIMITED": 0, "7 INVALID": refused, "": refused,
	} {
		t.Setenv("LINE", line)
		left, err := slurmTimeLeft(t.Context(), "7")
		if err != nil {
			left = refused
		}
		if left != want {
			t.Errorf("%q gives %v (%v), want %v", line, left, err, want)
		}
	}
}
