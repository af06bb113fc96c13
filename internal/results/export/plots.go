package export

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/page"
)

// Plots writes a report's plots into dir, in place of those of any earlier report. Other files with
// their names are moved into a new folder, movedTo. others names the pictures that remain beside them.
func Plots(ctx context.Context, dir string, plots []page.File) (movedTo string, others []string, err error) {
	var files []file
	for _, plot := range plots {
		files = append(files, file{plot.Name, func(w io.Writer) error {
			_, err := w.Write(plot.Data)
			return err
		}})
	}
	moveAside := func(path string) (err error) {
		if movedTo == "" {
			if movedTo, err = os.MkdirTemp(filepath.Dir(path), "earlier-"); err != nil {
				return err
			}
		}
		return os.Rename(path, filepath.Join(movedTo, filepath.Base(path)))
	}
	if err := (folder{dir, plotsManifest, moveAside}).replace(ctx, files); err != nil {
		return movedTo, nil, err
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		picture := slices.Contains(chart.Formats, chart.Format(strings.TrimPrefix(filepath.Ext(entry.Name()), ".")))
		if picture && !slices.ContainsFunc(files, func(f file) bool { return f.name == entry.Name() }) {
			others = append(others, entry.Name())
		}
	}
	return movedTo, others, err
}
