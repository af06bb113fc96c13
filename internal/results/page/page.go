// Package page writes a study as one HTML file that needs no other.
package page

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
	"github.com/masweep/masweep/internal/results/advice"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/plot"
	"github.com/masweep/masweep/internal/results/study"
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
	plot.Figure
	SVG   template.HTML
	Files []File
}

// contents is what the template shows.
type contents struct {
	*study.Study
	Style         template.CSS
	Made, Version string
	Origin        lookup.Origin
	Loaded        int
	Meshes        template.HTML
	Machines      table.Table
	Advice        []advice.Advice
	Failures      []store.Failure
	Hint          string // how to get more plots
	Sections      []plot.Section[drawnFigure]
}

// Write writes the study as one page, and returns its plots and its advice.
func Write(ctx context.Context, w io.Writer, s *study.Study) (files []File, advised []advice.Advice, err error) {
	p := contents{
		Study:   s,
		Style:   template.CSS(Style),
		Made:    time.Now().UTC().Format("2006-01-02 15:04 UTC"),
		Version: version.String(),
		Loaded:  len(s.Jobs),
	}
	if err := p.readTables(ctx); err != nil {
		return nil, nil, err
	}
	if p.Hint, err = plot.Hint(ctx, s); err != nil {
		return nil, nil, err
	}
	figures, err := plot.Figures(ctx, s)
	if err != nil {
		return nil, nil, err
	}
	p.Sections, err = plot.Arrange(figures, func(f plot.Figure) (drawnFigure, error) {
		drawn, err := draw(ctx, f)
		files = append(files, drawn.Files...)
		return drawn, err
	})
	if err != nil {
		return nil, nil, err
	}
	return files, p.Advice, pageTemplate.Execute(w, p)
}

// draw renders a figure in every format.
func draw(ctx context.Context, f plot.Figure) (drawnFigure, error) {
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
	return drawn, nil
}

// Command returns the rerun that a piece of advice suggests. It names no database, since a report travels.
func (p contents) Command(a advice.Advice) string {
	return shell.Coordinator("rerun", p.Sweep.Name, a.Rerun...)
}

func (p *contents) readTables(ctx context.Context) (err error) {
	if p.Meshes, err = MeshStudy(p.Study, pageRows); err != nil {
		return err
	}
	if p.Advice, err = advice.OnSweep(ctx, p.DB, p.Sweep); err != nil {
		return err
	}
	if p.Failures, err = p.DB.FailuresOf(ctx, p.Sweep); err != nil {
		return err
	}
	p.Failures = p.Failures[:min(len(p.Failures), pageRows)]
	if p.Machines, err = lookup.Machines(ctx, p.DB, p.Sweep); err != nil {
		return err
	}
	p.Origin, err = lookup.ReadOrigin(ctx, p.DB, p.Sweep)
	return err
}
