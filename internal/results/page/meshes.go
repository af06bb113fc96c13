package page

import (
	_ "embed"
	"html/template"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/results/study"
)

//go:embed meshes.html
var meshesSource string

var meshesTemplate = template.Must(template.New("").Parse(meshesSource))

// tableWidth is in characters. In a window of 1280 pixels it leaves room for a status and a warning.
const tableWidth = 100

// MeshStudy returns that section of the report and the dashboard, with at most so many rows to a table.
func MeshStudy(s *study.Study, rows int) (template.HTML, error) {
	parts, omitted := s.Parts(rows)
	for i := range parts {
		parts[i].Width = tableWidth
	}
	section := struct {
		Parts            []study.Part
		Omitted, Timings string
	}{Parts: parts, Timings: s.MixedThreadsNote()}
	if omitted > 0 {
		section.Omitted = "Left out: " + english.Plural(omitted, "row", "") + ", which the command table prints."
	}
	var html strings.Builder
	err := meshesTemplate.Execute(&html, section)
	return template.HTML(html.String()), err
}
