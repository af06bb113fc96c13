package launch

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

func TestFolderOfAKilledBuildIsRemovedByTheNextLaunch(t *testing.T) {
	const child = "MASWEEP_TEST_KILLED_BUILD"
	if os.Getenv(child) != "" {
		dir, _, _ := makeBuildDir()
		fmt.Print(dir)
		_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
	}
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	t.Setenv(child, "yes")
	abandoned, _ := exec.CommandContext(t.Context(), os.Args[0], "-test.run="+t.Name()).Output()
	inUse, remove, err := makeBuildDir()
	if err != nil {
		t.Fatal(err)
	}
	defer remove()
	unrelated := filepath.Join(temporary, "masweep-run-1")
	if err := errors.Join(os.Mkdir(unrelated, 0o700), os.Mkdir(filepath.Join(string(abandoned), "objects"), 0o700)); err != nil {
		t.Fatal(err)
	}

	t.Setenv("PATH", "") // so that nothing is built
	if _, err := findProgram(t.Context(), Native, log.New(t.Output(), "", 0)); err != nil {
		t.Fatal(err)
	}
	for dir, want := range map[string]bool{string(abandoned): false, inUse: true, unrelated: true} {
		if _, err := os.Stat(dir); (err == nil) != want {
			t.Errorf("%s: want kept = %v, got %v", dir, want, err)
		}
	}
}
