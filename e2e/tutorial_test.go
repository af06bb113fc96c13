package e2e

import (
	"flag"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var updateTutorial = flag.Bool("update", false, "rewrite the output shown in docs/tutorial.md")

// TestTutorial follows the page as a reader would. docs/testing.md says what each kind of block means.
func TestTutorial(t *testing.T) {
	t.Parallel()
	const path = "../docs/tutorial.md"
	page, err := os.ReadFile(path)
	must(t, err)
	_, err = programs["coordinator"]()
	must(t, err)
	s := newStudy(t).with("PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH"))

	updated := fencedBlock.ReplaceAllStringFunc(string(page), func(block string) string {
		match := fencedBlock.FindStringSubmatch(block)
		switch language, body := match[1], match[2]; language {
		case "yaml":
			s.write(namedFile(t, body), body)
		case "diff":
			s.applyDiff(namedFile(t, body), body)
		case "console":
			printed := s.transcript(body)
			if slices.Equal(withoutMeasurements(printed), withoutMeasurements(body)) {
				break
			}
			if !*updateTutorial {
				t.Errorf("the tutorial shows:\n%s\nbut the commands print:\n%s\nIf that is right, run this test with -update.", body, printed)
			}
			return "```console\n" + printed + "```"
		default:
			t.Errorf("nothing checks this block:\n%s", block)
		}
		return block
	})
	if *updateTutorial {
		must(t, os.WriteFile(path, []byte(updated), 0o600))
	}

	for file, content := range map[string]string{"errors.tex": `\toprule`, "error.pdf": "%PDF-", "area.pdf": "%PDF-", "surface.html": "<svg"} {
		if !strings.Contains(s.read(file), content) {
			t.Errorf("%s lacks %s", file, content)
		}
	}
	s.expect("select sweep, status, count(*) from results group by 1, 2 order by 1", "bowl,converged,4\nsurface,converged,4")
}

// namedFile returns the file that a block names in its first line.
func namedFile(t *testing.T, block string) string {
	t.Helper()
	first, _, _ := strings.Cut(block, "\n")
	name, ok := strings.CutPrefix(first, "# ")
	if !ok {
		t.Fatalf("this block does not name its file:\n%s", block)
	}
	return name
}

// applyDiff replaces the lines that start with - by those that start with +.
func (s *study) applyDiff(file, diff string) {
	s.t.Helper()
	var removed, added string
	for line := range strings.Lines(diff) {
		switch line[0] {
		case '-':
			removed += line[1:]
		case '+':
			added += line[1:]
		}
	}
	text := s.read(file)
	if strings.Count(text, removed) != 1 {
		s.t.Fatalf("%s does not have these lines exactly once:\n%s", file, removed)
	}
	s.write(file, strings.Replace(text, removed, added, 1))
}

// transcript runs the commands of a console block, and returns them with what they printed.
func (s *study) transcript(block string) string {
	s.t.Helper()
	var out strings.Builder
	for line := range strings.Lines(block) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			out.WriteString(line + s.start("sh", "-c", "exec 2>&1; "+command).exits(0).stdout.String())
		}
	}
	return out.String()
}

var (
	tableCell   = regexp.MustCompile(`\S+`)
	measurement = regexp.MustCompile(`\d{4}-\d\d-\d\d|[\d.]+ ([KMG]i)?B\b`)
)

// withoutMeasurements returns the lines of a transcript without what differs between runs: dates,
// sizes, and a table's column of seconds, on which the spacing of its other columns depends.
func withoutMeasurements(transcript string) (lines []string) {
	secondsEnd := -1 // where the column ends, while in a table that has it
	for line := range strings.Lines(transcript) {
		if strings.TrimSpace(line) == "" || strings.HasPrefix(line, "$ ") {
			secondsEnd = -1
		}
		var cells []string
		for _, at := range tableCell.FindAllStringIndex(line, -1) {
			if cell := line[at[0]:at[1]]; at[1] != secondsEnd {
				cells = append(cells, cell)
				if cell == "seconds" {
					secondsEnd = at[1]
				}
			}
		}
		lines = append(lines, measurement.ReplaceAllString(strings.Join(cells, " "), "#"))
	}
	return lines
}
