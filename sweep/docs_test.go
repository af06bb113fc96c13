package sweep

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestManualListsTheParameters(t *testing.T) {
	var table strings.Builder
	for _, d := range parameters {
		name := strings.Join(append([]string{d.name}, d.aliases[:min(len(d.aliases), 1)]...), "`, `")
		fmt.Fprintf(&table, "| `%s` | %s | %s | %s | %s |\n", name, d.help, d.text, d.defaultValue.text, cmp.Or(d.usedBy.text, "all"))
	}
	manual, err := os.ReadFile("../docs/sweeps.md")
	if err != nil || !strings.Contains(string(manual), table.String()) {
		t.Errorf("docs/sweeps.md (%v) should have these rows:\n%s", err, &table)
	}
}
