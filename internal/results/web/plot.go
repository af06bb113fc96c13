package web

import (
	"cmp"
	"context"
	"fmt"
	"hash/crc32"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/plot"
)

// plots are the figures of a sweep or a job, by section.
type plots []plot.Section[picture]

type picture struct {
	Name, Caption string
	Class         string
	Image         string // its link, which changes when the picture does
	Files         []file
}

type file struct {
	Format     chart.Format
	Name, Link string
	data       func() ([]byte, error)
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// draw renders figures as SVG, and in the other formats when first asked. File names start with
// owner, and the query names the sweep or job in their links.
func draw(ctx context.Context, figures []plot.Figure, owner string, query url.Values) (plots, error) {
	prefix := cmp.Or(strings.Trim(unsafeInName.ReplaceAllString(owner, "-"), "-"), "sweep")
	return plot.Arrange(figures, func(f plot.Figure) (picture, error) {
		p := picture{Name: f.Name, Caption: f.Caption, Class: f.Class()}
		for _, format := range chart.Formats {
			q := maps.Clone(query)
			q.Set("name", f.Name)
			q.Set("format", string(format))
			data := sync.OnceValues(func() ([]byte, error) { return chart.Render(f.Chart, format) })
			p.Files = append(p.Files, file{format, prefix + "-" + f.Name + "." + string(format), link("plot", q), data})
			if format == chart.SVG {
				svg, err := data()
				if err = cmp.Or(err, ctx.Err()); err != nil {
					return p, err
				}
				q.Set("v", fmt.Sprintf("%08x", crc32.ChecksumIEEE(svg)))
				p.Image = link("plot", q)
			}
		}
		return p, nil
	})
}

func (all plots) find(name string, format chart.Format) (file, error) {
	var names []string
	for _, s := range all {
		for _, p := range s.Plots {
			if i := slices.IndexFunc(p.Files, func(f file) bool { return f.Format == format }); i >= 0 && p.Name == name {
				return p.Files[i], nil
			}
			names = append(names, p.Name)
		}
	}
	message := fmt.Sprintf("There is no plot %q as %q. The formats are %v, and the plots %v.", name, format, chart.Formats, names)
	return file{}, httpError{http.StatusNotFound, message}
}

// plotsOf waits for the plots of the job or the sweep that a request names.
func (s *Server) plotsOf(r *http.Request) (plots, error) {
	ctx := r.Context()
	if id := r.FormValue("job"); id != "" {
		records, err := s.findJob(ctx, id)
		if err != nil {
			return nil, err
		}
		drawn, err := s.drawJob(ctx, records[0])
		if drawn == nil {
			return nil, ctx.Err()
		}
		return *drawn, err
	}
	summary, err := s.findSweep(ctx, r.FormValue("sweep"))
	if err != nil {
		return nil, err
	}
	made, err := s.study(ctx, summary)
	if made == nil {
		return nil, ctx.Err()
	}
	return made.Plots, err
}

func (s *Server) plot(w http.ResponseWriter, r *http.Request) error {
	all, err := s.plotsOf(r)
	if err != nil {
		return err
	}
	f, err := all.find(r.FormValue("name"), cmp.Or(chart.Format(r.FormValue("format")), chart.SVG))
	if err != nil {
		return err
	}
	data, err := f.data()
	if err != nil {
		return err
	}
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox")
	attach(w, f.Name, f.Format.MediaType(), data)
	return nil
}

// attach sends a download, whose name must need no escaping.
func attach(w http.ResponseWriter, name, mediaType string, data []byte) {
	w.Header().Set("Content-Disposition", `attachment; filename="`+name+`"`)
	send(w, http.StatusOK, mediaType, data)
}
