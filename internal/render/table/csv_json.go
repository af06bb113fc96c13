package table

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"
)

// escapeFormula keeps a spreadsheet from taking a text for a formula.
func escapeFormula(s string) string {
	if s != "" && strings.ContainsRune("=+-@\t\r", rune(s[0])) {
		return "'" + s
	}
	return s
}

func writeCSV(out *bufio.Writer, columns []string, rows iter.Seq[[]Cell]) {
	w := csv.NewWriter(out)
	defer w.Flush()
	record := make([]string, len(columns))
	for i, name := range columns {
		record[i] = escapeFormula(name)
	}
	_ = w.Write(record) // out keeps the error
	for row := range rows {
		for i, c := range row {
			record[i] = c.Exact()
			if c.kind == text {
				record[i] = escapeFormula(c.text)
			}
		}
		if len(record) == 1 && record[0] == "" { // readers skip a blank line
			w.Flush()
			out.WriteString("\"\"\n")
		} else if w.Write(record) != nil {
			return
		}
	}
}

func jsonString(s string) string {
	var b strings.Builder
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	_ = e.Encode(s) // a string always encodes
	return strings.TrimSuffix(b.String(), "\n")
}

// writeJSON prints an array of objects. A repeated column name gets a number, since a repeated key
// would hide a value.
func writeJSON(out *bufio.Writer, columns []string, rows iter.Seq[[]Cell]) {
	var keys []string
	for _, name := range columns {
		key := jsonString(name)
		for n := 2; slices.Contains(keys, key); n++ {
			key = jsonString(fmt.Sprintf("%s_%d", name, n))
		}
		keys = append(keys, key)
	}
	out.WriteString("[")
	before, last := "\n  {", "]\n"
	for row := range rows {
		if _, err := out.WriteString(before); err != nil {
			return
		}
		for i, c := range row {
			if i > 0 {
				out.WriteString(", ")
			}
			value := c.Exact()
			switch c.kind {
			case null:
				value = "null"
			case text:
				value = jsonString(value)
			}
			out.WriteString(keys[i] + ": " + value)
		}
		before, last = "},\n  {", "}\n]\n"
	}
	out.WriteString(last)
}
