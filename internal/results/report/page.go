package report

import (
	"context"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"strings"
	"time"

	"github.com/masweep/masweep/internal/base/shell"
	"github.com/masweep/masweep/internal/base/version"
	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// Style is the style sheet of reports, on which the dashboard builds.
//
//go:embed style.css
var Style string

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("").Parse(pageSource))

const pageRows = 500

// File is a figure in one format.
type File struct {
	Name   string
	Format chart.Format
	Data   []byte
}

// Link returns the file as a URL.
func (f File) Link() template.URL {
	return template.URL("data:" + f.Format.MediaType() + ";base64," + base64.StdEncoding.EncodeToString(f.Data))
}

type drawnFigure struct {
	Figure
	SVG   template.HTML
	Files []File
}

type page struct {
	*Study
	Style           template.CSS
	Made, Version   string
	Origin          Origin
	Loaded, Omitted int
	Meshes          table.Table
	Machines        table.Table
	Advice          []Advice
	Failures        []store.Failure
	Sections        []Section[drawnFigure]
}

// WriteHTML writes the study as one page that needs no other file, and returns its plots and its advice.
func (s *Study) WriteHTML(ctx context.Context, w io.Writer) (files []File, advice []Advice, err error) {
	p := page{Study: s, Style: template.CSS(Style), Made: time.Now().UTC().Format("2006-01-02 15:04 UTC"), Version: version.String(), Loaded: len(s.jobs)}
	if err := p.readTables(ctx); err != nil {
		return nil, nil, err
	}
	figures, err := s.Figures(ctx)
	if err != nil {
		return nil, nil, err
	}
	p.Sections, err = Arrange(figures, func(f Figure) (drawnFigure, error) {
		drawn := drawnFigure{Figure: f}
		for _, format := range chart.Formats {
			if err := ctx.Err(); err != nil {
				return drawn, err
			}
			data, err := chart.Render(f.Chart, format)
			if err != nil {
				return drawn, err
			}
			drawn.Files = append(drawn.Files, File{f.Name + "." + string(format), format, data})
			if format == chart.SVG {
				_, element, _ := strings.Cut(string(data), "<svg")
				drawn.SVG = template.HTML("<svg" + element) // gonum has escaped its text
			}
		}
		files = append(files, drawn.Files...)
		return drawn, nil
	})
	if err != nil {
		return nil, nil, err
	}
	return files, p.Advice, pageTemplate.Execute(w, p)
}

// Command returns the rerun that a piece of advice suggests. It names no database, since a report travels.
func (p page) Command(a Advice) string {
	return shell.Coordinator("rerun", p.Sweep.Name, a.Rerun...)
}

func (p *page) readTables(ctx context.Context) (err error) {
	p.Meshes, p.Omitted = p.Study.Meshes(pageRows)
	if p.Advice, err = Advise(ctx, p.db, p.Sweep); err != nil {
		return err
	}
	if p.Failures, err = p.db.FailuresOf(ctx, p.Sweep); err != nil {
		return err
	}
	p.Failures = p.Failures[:min(len(p.Failures), pageRows)]
	jobs := chosenJobs(p.Sweep, "state = 'done'")
	p.Machines, err = table.Read(p.db.Query(ctx, `SELECT cpu, threads, version, count(DISTINCT host) AS hosts, count(*) AS jobs
		FROM results WHERE `+jobs.text+" GROUP BY 1, 2, 3", jobs.args...))
	if err != nil {
		return err
	}
	p.Origin, err = ReadOrigin(ctx, p.db, p.Sweep)
	return err
}
