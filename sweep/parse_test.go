package sweep

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestSpellingsGiveTheSameJobs(t *testing.T) {
	const clean = "params:\n  n: [10, 1000]\n  tol: 0.001\n  guess: convex\n"
	const json = `{"params": {"n": [10, 1e3], "tol": "1E-3", "guess": "Convex"}}`
	wide := func(order unicode.Endianness, bom unicode.BOMPolicy, text string) string {
		text, err := unicode.UTF16(order, bom).NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	want := ids(mustExpand(t, clean))
	for name, text := range map[string]string{
		"byte-order mark": "\ufeff" + clean,
		"UTF-16LE":        wide(unicode.LittleEndian, unicode.UseBOM, clean),
		"UTF-16BE":        wide(unicode.BigEndian, unicode.IgnoreBOM, clean),
		"code page":       "# K\xf6hle \x96 caf\xe9\n" + clean,
		"CRLF":            strings.ReplaceAll(clean, "\n", "\r\n"),
		"no-break spaces": strings.ReplaceAll(clean, " ", "\u00a0"),
		"upper case":      strings.ToUpper(clean),
		"numbers":         `params: {n: ["10", 1_000], tol: 1E-3, guess: convex}`,
		"anchors":         "params: &p {n: [&a 10, 1e3, *a], tol: .001}\ncases: [{<<: *p, guess: convex}]",
		"harmless tabs": "params:\n\t\n\t# a comment\n  n: [\n\t10,\n\t1000\n\t]\n" +
			"  tol: !!float 0.001\n  guess: convex # ! \nexclude: n > 1 && !(n > 1)",
		"JSON":           json,
		"JSON in UTF-16": wide(unicode.LittleEndian, unicode.UseBOM, json),
		"JSON with tabs": strings.ReplaceAll(json, " ", "\r\n\t"),
	} {
		if jobs, _, err := expand(text); err != nil || !slices.Equal(ids(jobs), want) {
			t.Errorf("%s: got %v, %v", name, jobs, err)
		}
	}
}

func TestMistakesNameLineAndCause(t *testing.T) {
	for _, c := range []struct{ rest, want string }{
		{"  etta: 2", `3: unknown parameter "etta"; did you mean "eta"?`},
		{"  guess: sadle", `3: guess cannot be "sadle"; did you mean "saddle"?`},
		{"\teta: 2", "3: the line is indented with a tab"},
		{"cases:\n\t- eta: 2", "4: the line is indented with a tab"},
		{"exclude:\n- ! n > 5", `4: YAML reads a leading "!" as a tag`},
		{"exclude: &a ! n > 5", `3: YAML reads a leading "!" as a tag`},
		{"exclude: [η > 1, !(n > 5)]", `3: YAML reads a leading "!" as a tag`},
		{"exclude: !(n > 5)", `3: YAML reads a leading "!" as a tag`},
		{"name: \x01", "3: the line holds a control character"},
		{"cases: [{" + strings.Repeat("a: 1, ", maxKeys+1) + "}]", "3: a case has more than 1,000 keys"},
		{"  N: 6", `3: the key "n" is repeated`},
		{"  cells: 6", "3: cells and n (line 2) both set the mesh"},
		{"  eta: []", "3: eta is an empty list"},
		{"  eta: {from: 2, to: 1, step: 0.1}", "3: the range of eta runs backwards"},
		{"  eta: 1,5", "3: eta is \"1,5\", with a decimal comma"},
		{"  eta: [1,5, 2,5]", "3: eta seems to have decimal commas"},
		{"  eta: .nan", "3: eta must be a number above 0"},
		{"  eta: {from: 1, to: 2, step: 1e-9}", "3: the sweep has 1,000,000,001 jobs"},
		{"repeat: 2", `3: unknown key "repeat"; did you mean "repeats"?`},
		{"name: \xd1\xe8\xf1", "3: the sweep's name is in an unknown code page"},
		{"timeout: 10", "3: timeout: write a duration with a unit"},
		{"exclude: [n > 1]", "3: no job is left"},
		{"exclude: [nn > 1]", "3: exclude: "},
		{"  method: newton\n  linear: green", "4: no job is left"},
	} {
		_, _, err := expand("params:\n  n: 5\n" + c.rest + "\n")
		if _, typed := errors.AsType[*Error](err); !typed || !strings.Contains(err.Error(), "study.yaml:"+c.want) {
			t.Errorf("%q: got %v, want %s", c.rest, err, c.want)
		}
	}
}

func TestName(t *testing.T) {
	for line, want := range map[string]string{
		"name: null":             "study",
		"name: 'null'":           "null",
		"name: étude # K\xf6hle": "étude",
		`name: "\u00e9tude"`:     "étude",
	} {
		if s, err := Parse("study.yaml", []byte("params: {n: 5}\n"+line), Options{}); err != nil || s.Name != want {
			t.Errorf("%q: got %v, %v", line, s, err)
		}
	}
}

func TestEveryMistakeIsReportedAtOnce(t *testing.T) {
	_, _, err := expand("params:\n  n: 40000\n  eta: -1\nretrys: 2\n", "tol=x")
	if err == nil || strings.Count(err.Error(), "\n") != 3 {
		t.Errorf("got %v", err)
	}
}

func TestHostileFilesAreRefusedCheaply(t *testing.T) {
	bomb := "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n"
	for i := range 20 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 10))
	}
	for _, c := range []struct{ text, want string }{
		{bomb, "expands the file"},
		{"params: {n: 5}\nexclude:\n" + strings.Repeat("- "+strings.Repeat("n+", 2000)+"n > 1\n", 1000), "limit of 512 KiB"},
		{"params: {n: 5}\nproblems: {p: {exact: " + strings.Repeat("x+", 1<<20) + "x}}", "limit of 512 KiB"},
		{"params: {n: " + strings.Repeat("[", 1<<20), "nest"},
		{strings.Repeat("- ", 1<<20), "nest"},
		{"params: {n: [" + strings.Repeat("1,", 8_000_000) + "1]}", "limit"},
		{strings.Repeat("#", maxFileSize+1), "limit of 16 MiB"},
		{"params: {n: {from: 1, to: 30000}, eta: {from: 1, to: 2, count: 2e9}}", "--max-jobs"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := expand(c.text)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), c.want) || used > 150e6 {
			t.Errorf("%.30q: got %.200v after allocating %d bytes", c.text, err, used)
		}
	}
}

func TestFilesAtTheJobLimitAreAccepted(t *testing.T) {
	const cases = 100
	for _, c := range []struct {
		head, each string
		jobs       int
		set        []string
	}{
		{"repeats: 2\nparams: {eta: [1, 2, ], tol: [1]}", "{n: 1}", 4 * cases, nil},
		{"params: {cells: [2, 3], η: [1, 2]}", `{"N": 1, eta: 1}`, cases, nil},
		{"params: {<<: &a {eta: 1}, eta: [1, 2]}", "{n: 1, <<: *a}", cases, nil},
		{"params: {eta: [1, 2]}", "{n: 1}", cases, []string{"eta=1"}},
	} {
		text := c.head + "\ncases: [" + strings.Repeat(c.each+",\n", cases) + "]"
		if _, err := Parse("study.yaml", []byte(text), Options{MaxJobs: c.jobs, Set: c.set}); err != nil {
			t.Errorf("%s: %v", c.head, err)
		}
	}
}

// Any file is either refused with an *Error, or gives jobs that a worker reads back unchanged.
func FuzzParse(f *testing.F) {
	f.Add("params: {n: {from: 2, to: 9, factor: 2}, eta: [1, {from: 1, to: 2, count: 3, log: true}]}\nrepeats: 2")
	f.Add("params: &a {cells: 5}\ncases: [{<<: *a, method: newton}, {linear: green}]\nexclude: [h < 0.1 || linear in ['cg']]")
	f.Add(`{"name": "x", "params": {"n": "1e1", "problem": "oscillating"}, "timeout": "1m"}`)
	f.Add("params: {n: 5, problem: [bowl, flat], a: [1, 2], l: 3}\nexclude: [a > 1]\n" +
		"problems: {bowl: {exact: 'exp(a*x^2) + eps*y', domain: [-1, 2, 0, 1]}}")
	f.Add(`{"cases": [{"n": 3, "problem": "d_1", "definition": 2}], ` +
		`"problems": {"D-1": {"f": "x < 1 ? definition : max(ux, σ)", "boundary": 0}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Parse("fuzz.yaml", []byte(text), Options{MaxJobs: 1000})
		if err == nil {
			_, err = s.Expand(t.Context(), func(j Job) error {
				back, err := ParseConfig(j.Config.String())
				if err == nil && back.String() != j.Config.String() {
					err = fmt.Errorf("%s came back as %s", j.Config, back)
				}
				return err
			})
		}
		if _, typed := errors.AsType[*Error](err); err != nil && !typed {
			t.Fatal(err)
		}
	})
}

// isOneMistake reports whether err is a single line, which starts with a place and holds want.
func isOneMistake(err error, place, want string) bool {
	if err == nil {
		return false
	}
	message := err.Error()
	return strings.HasPrefix(message, place) && strings.Contains(message, want) && !strings.Contains(message, "\n")
}
