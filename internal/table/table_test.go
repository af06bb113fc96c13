package table

import (
	"math"
	"strings"
	"testing"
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
