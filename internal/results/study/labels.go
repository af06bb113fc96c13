package study

import (
	"fmt"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/render/table"
)

// Label names a job by the axes that it has a value for. A word, such as a method, is shown
// without the name of its parameter.
func Label(j *Job, axes []Axis) string {
	var parts []string
	for _, a := range axes {
		switch v := a.Shown(j); {
		case a.isDefinition():
			parts = append(parts, table.Printable(j.formulas))
		case v.IsNull():
		case a.Is("dim"):
			parts = append(parts, v.String()+"-D")
		case v.IsNumber() || a.Name == "green_m":
			parts = append(parts, a.Symbol()+" = "+v.String())
		case a.Name == "guess":
			parts = append(parts, v.String()+" guess")
		default:
			parts = append(parts, Truncate(table.Printable(v.String())))
		}
	}
	return Join(parts...)
}

// Join makes one label of those parts that are not empty.
func Join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}

// Truncate shortens a long text. Its checksum keeps apart those that begin alike.
func Truncate(text string) string {
	const longest, kept = 50, 43 // the rest is for the ellipsis and six digits
	if runes := []rune(text); len(runes) > longest {
		return fmt.Sprintf("%s…%06x", string(runes[:kept]), crc32.ChecksumIEEE([]byte(text))>>8)
	}
	return text
}
