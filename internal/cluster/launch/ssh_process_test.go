package launch

import (
	"bufio"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOnlyAKeptConnectionOutlivesItsCoordinator(t *testing.T) {
	dir := t.TempDir()
	for name, script := range map[string]string{"ssh": "exec sh", "sleep": `[ "$1" = 1 ] || exec /bin/sleep "$1"`} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	t.Chdir(dir)
	// The host's command writes more than a pipe holds, once the coordinator has gone.
	const command = `{ echo masweep-session:; until [ -e gone ]; do sleep 0.01; done; head -c 100000 /dev/zero; exit 7; }` + "\n"
	for _, kept := range []bool{false, true} {
		c, err := startSSH("host", nil)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := ask(c, bufio.NewReader(c), strings.NewReader(command)); err != nil {
			t.Fatal(err)
		}
		want := -1 // killed
		if kept {
			c.keep()
			want = 7
		}
		c.release()
		if kept {
			if err := os.WriteFile("gone", nil, 0o600); err != nil {
				t.Fatal(err)
			}
		}
		<-c.exited
		if got := c.cmd.ProcessState.ExitCode(); got != want {
			t.Errorf("kept %v: ssh ended with %d, want %d", kept, got, want)
		}
	}
}
