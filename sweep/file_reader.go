package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"github.com/masweep/masweep/internal/base/raster"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

// dataFiles reads the data files of one sweep, and decodes each content once.
type dataFiles struct {
	folder    string
	given     map[string]File // nil to read the disk
	byPath    map[string]File
	summaries map[string]imageSummary // by hash
}

type imageSummary struct{ raster.Summary }

func newDataFiles(filename string, opts Options) *dataFiles {
	path := cmp.Or(opts.Path, filename)
	folder := filepath.Dir(path)
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		folder = "." // a pipe lies in no folder of the user's
	}
	return &dataFiles{folder, opts.Files, map[string]File{}, map[string]imageSummary{}}
}

func (d *dataFiles) content(path string) ([]byte, error) {
	if d.given != nil {
		file, ok := d.given[path]
		if !ok {
			return nil, errors.New("it was not sent with the sweep file")
		}
		return file.Content, nil
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(d.folder, path)
	}
	content, err := raster.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no file %s; a relative path starts from the sweep file's folder", path)
	}
	return content, cmp.Or(errors.Unwrap(err), err) // the message names the file already
}

func (d *dataFiles) read(path string) (File, imageSummary, error) {
	file, known := d.byPath[path]
	if !known {
		content, err := d.content(path)
		if err != nil {
			return File{}, imageSummary{}, err
		}
		file = File{hashOf(content), content}
	}
	s, known := d.summaries[file.Hash]
	if !known {
		var err error
		if s.Summary, err = raster.Summarise(file.Content); err != nil {
			return File{}, imageSummary{}, err
		}
	}
	d.byPath[path], d.summaries[file.Hash] = file, s
	return file, s, nil
}

// unfitFor says why the values cannot be those of one of fileKeys, or returns "".
func (s imageSummary) unfitFor(key string) string {
	switch {
	case s.Least < 0:
		return fmt.Sprintf("holds the negative value %g, and %s cannot be below 0", s.Least, key)
	case key != "f" && s.Most == 0:
		return "is zero (black) everywhere, so it has no mass"
	case key == "target" && s.Least == 0:
		return "is zero (black) in places, and a target must be above 0 everywhere; " +
			"raise its lowest values, or swap source and target to get the inverse map, since a source may be zero in places"
	}
	return ""
}

// imageFile reads {file: PATH}, the value of one of fileKeys. It returns nil after reporting a mistake.
func (r *reader) imageFile(what string, e entry) *imageFile {
	what += ": " + e.name
	before := r.Count
	entries := r.mapping(what, e.value)
	if r.Count == before && (len(entries) != 1 || entries[0].name != "file") {
		r.fail(e.value, "%s must be a formula or {file: PATH}, with no other key; put a path that holds a comma in quotes", what)
	}
	if r.Count > before || !r.scalar(what+": file", entries[0].value) {
		return nil
	}
	path := entries[0].value
	file, s, err := r.files.read(path.Value)
	if err != nil {
		r.fail(path, "%s: cannot read %s: %v", what, diagnostic.Quote(path.Value), err)
		return nil
	}
	if why := s.unfitFor(e.name); why != "" {
		r.fail(path, "%s: %s %s", what, diagnostic.Quote(path.Value), why)
		return nil
	}
	image := &imageFile{Hash: file.Hash, Width: s.Width, Height: s.Height, thumbnail: s.Thumbnail}
	if e.name == "f" {
		mean, _ := strconv.ParseFloat(strconv.FormatFloat(s.Mean, 'e', 1, 64), 64) // to two digits
		image.Mean = new(min(mean, math.MaxFloat64))
	}
	return image
}

// unnoticedStretch is the share by which a picture may change its shape without a warning.
const unnoticedStretch = 0.02

// warnOfStretching warns about a picture that loses its shape on a rectangle that the user did not choose.
func (r *reader) warnOfStretching(user *userProblem, d *definition) {
	for i, file := range d.files {
		key, b := "domain", d.box
		if fileKeys[i] == "target" {
			key = "target_domain"
			b = rectangleOf(d.family.Formulas().TargetDomain)
		}
		_, chosen := user.locations[key]
		if file == nil || chosen || min(file.Width, file.Height) == 1 {
			continue
		}
		stretch := (b[1] - b[0]) / (b[3] - b[2]) * float64(file.Height) / float64(file.Width)
		if math.Abs(stretch-1) > unnoticedStretch {
			r.Warn(user.locations[fileKeys[i]],
				`problem %s: %s has %d × %d pixels, which are stretched over %s; to keep their shape, give "%s: [0, %[3]d/%[4]d, 0, 1]"`,
				user.name, fileKeys[i], file.Width, file.Height, formatList(b), key)
		}
	}
}
