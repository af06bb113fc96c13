package sweep

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the table of parameters in docs/sweeps.md")

func TestManualListsTheParameters(t *testing.T) {
	const path, header = "../docs/sweeps.md", "| Name | Meaning | Values | Default | Used by |\n|---|---|---|---|---|\n"
	var table strings.Builder
	for _, d := range parameters {
		name := strings.Join(append([]string{d.name}, d.aliases[:min(len(d.aliases), 1)]...), "`, `")
		fmt.Fprintf(&table, "| `%s` | %s | %s | %s | %s |\n", name, d.help, d.Text, d.defaultValue.text, cmp.Or(d.usedBy.text, "all"))
	}
	manual, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	before, rest, _ := strings.Cut(string(manual), header)
	rows, after, found := strings.Cut(rest, "\n\n")
	switch {
	case !found:
		t.Errorf("%s has no table with the header\n%s", path, header)
	case *update:
		if err := os.WriteFile(path, []byte(before+header+table.String()+"\n"+after), 0o600); err != nil {
			t.Fatal(err)
		}
	case rows+"\n" != table.String():
		t.Errorf("the parameters in %s are out of date; run: go test ./sweep -run %s -update", path, t.Name())
	}
}
