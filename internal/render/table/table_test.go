package table

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestFormats(t *testing.T) {
	table := Table{Columns: []string{"name", "x", "x"}}
	table.Add(Text("=1+1"), Float(1.0/3), Int(-7))
	table.Add(Text("a|<b>\n\""), Float(math.Inf(1)), Rounded(2e-7, "%.2e"))
	for format, want := range map[Format]string{
		Plain: `
name              x         x
=1+1      0.3333333        -7
a|<b>\n"             2.00e-07
`,
		CSV: `
name,x,x
'=1+1,0.3333333333333333,-7
"a|<b>
""",,2e-07
`,
		JSON: `
[
  {"name": "=1+1", "x": 0.3333333333333333, "x_2": -7},
  {"name": "a|<b>\n\"", "x": null, "x_2": 2e-07}
]
`,
		LaTeX: `
\begin{tabular}{lrr}
\hline
name                                                             &           x &                   x \\
\hline
=1+1                                                             & $0.3333333$ &                $-7$ \\
a\textbar{}\textless{}b\textgreater{}\textbackslash{}n\texttt{"} &             & $2.00\times10^{-7}$ \\
\hline
\end{tabular}
`,
		Markdown: `
| name          |         x |        x |
|---------------|----------:|---------:|
| =1+1          | 0.3333333 |       -7 |
| a\|&lt;b>\\n" |           | 2.00e-07 |
`,
	} {
		var got strings.Builder
		if err := table.Write(&got, format); err != nil || got.String() != want[1:] {
			t.Errorf("%s: %v\n%s", format, err, &got)
		}
	}
}

func TestNoRowsIsAnEmptyArray(t *testing.T) {
	var got strings.Builder
	if err := (Table{Columns: []string{"x"}}).Write(&got, JSON); err != nil || got.String() != "[]\n" {
		t.Errorf("%q, %v", &got, err)
	}
}

func TestDifferentNumbersNeverPrintAlike(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		base, values := rapid.Float64Range(0.1, 100).Draw(t, "base"), map[float64]bool{}
		table := Table{Columns: []string{"x"}}
		for _, step := range rapid.SliceOfN(rapid.IntRange(-20, 20), 2, 8).Draw(t, "steps") {
			x := base + float64(step)*math.Pow10(-rapid.IntRange(5, 16).Draw(t, "decade"))
			values[x] = true
			table.Add(Float(x))
		}
		texts := map[string]bool{}
		for _, row := range table.distinguished().Rows {
			texts[row[0].String()] = true
		}
		if len(texts) != len(values) {
			t.Fatalf("%v print as %v", values, texts)
		}
	})
}
