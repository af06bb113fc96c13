package e2e

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// TestPaperStudies plans each study in full, and runs it on small meshes for its query.
func TestPaperStudies(t *testing.T) {
	t.Parallel()
	files, err := filepath.Glob(example(t, "paper") + "/*.yaml")
	must(t, err)
	if len(files) != 10 {
		t.Fatalf("the studies are %v", files)
	}
	s := newStudy(t)
	data := map[string][][]string{}
	for _, file := range files {
		name := strings.TrimSuffix(filepath.Base(file), ".yaml")
		s.run(0, "plan", file)
		s.run(0, "run", file, "--set", "n=30")
		sql, err := os.ReadFile(strings.TrimSuffix(file, "yaml") + "sql")
		must(t, err)
		s.stdin = string(sql)
		data[name] = s.run(0, "query", "-", "--format", "csv").records()
		if len(data[name]) < 2 {
			t.Errorf("%s has no data", name)
		}
	}
	// The fields that SQL tabulates are those that the solver saw.
	for _, name := range []string{"figure1", "figure2"} {
		least := math.Inf(1)
		for i, row := range data[name][1:] {
			const side = 32 // n and the boundary
			j, k := i%side, i/side
			if min(j, k) > 0 && max(j, k) < side-1 {
				f, err := strconv.ParseFloat(row[3], 64)
				must(t, err)
				least = min(least, f)
			}
		}
		if want := s.number("select f_min from results where sweep = '" + name + "'"); math.Abs(least-want) > 1e-12 {
			t.Errorf("%s: the least f is %g in SQL and %g in the solver", name, least, want)
		}
	}
}

func TestJobThatCannotFitIsRefusedWithItsNeed(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: [10, 1000], linear: green-dense}")
	s.run(0, "plan", "s.yaml").says("needs 7.3 TiB")
	s.run(1, "run", "s.yaml").says("1 job failed: it needs 7.3 TiB")
	s.expect("select n, state from results order by n", "10,done\n1000,failed")
}
