package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/internal/base/raster"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/document"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

// dataFiles reads the data files of one sweep, and decodes each content once.
type dataFiles struct {
	folder    string
	given     map[string]File // nil to read the disk
	byPath    map[string]File
	summaries map[string]imageSummary  // by hash
	decoded   map[string]*solver.Image // by hash, of the files with a formula
}

type imageSummary struct{ raster.Summary }

func newDataFiles(filename string, opts Options) *dataFiles {
	path := cmp.Or(opts.Path, filename)
	folder := filepath.Dir(path)
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		folder = "." // a pipe lies in no folder of the user's
	}
	return &dataFiles{folder, opts.Files, map[string]File{}, map[string]imageSummary{}, map[string]*solver.Image{}}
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

func (d *dataFiles) decode(file File) (image *solver.Image, err error) {
	if d.decoded[file.Hash] == nil {
		d.decoded[file.Hash], err = raster.Decode(file.Content)
	}
	return d.decoded[file.Hash], err
}

// unfitFor says why the values, as they are, cannot be those of one of fileKeys, or returns "".
func (s imageSummary) unfitFor(key string) string {
	switch {
	case s.Least < 0:
		return fmt.Sprintf(`holds the negative value %g, and %s cannot be below 0; to cut such values off, add 'formula: "max(value, 0)"'`,
			s.Least, key)
	case key != "f" && s.Most == 0:
		return "is zero (black) everywhere, so it has no mass"
	}
	return ""
}

const fileForm = "{file: PATH} or {file: PATH, formula: FORMULA}"

// fileEntries reads the keys of fileForm, the value of one of fileKeys. The formula may be nil, and the path is after a mistake.
func (r *reader) fileEntries(what string, n *yaml.Node) (path, formula *yaml.Node) {
	before := r.Count
	for _, e := range r.mapping(what, n) {
		switch {
		case e.name == "file" && e.value.Kind == yaml.SequenceNode:
			r.fail(e.value, "%s: file must be a single value; %s", what, adviceOnFileList)
		case e.name == "file":
			r.scalar(what+": file", e.value)
			path = e.value
		case e.name == "formula":
			r.scalar(what+formulaSuffix, e.value)
			formula = e.value
		case document.IsEmpty(e.value):
			r.fail(e.key, "%s: %s is no key; put a path or formula that holds a comma in quotes", what, document.Describe(e.key))
			return nil, nil
		default:
			r.fail(e.key, "%s: unknown key %s in %s; %s",
				what, document.Describe(e.key), fileForm, suggest.Among(e.name, []string{"file", "formula"}))
		}
	}
	if r.Count > before {
		return nil, nil
	}
	if path == nil {
		r.fail(n, "%s must be a formula, %s", what, fileForm)
	}
	return path, formula
}

// imageFile reads the value of the i-th of fileKeys, and puts its formula into f. It returns nil after reporting a mistake.
func (r *reader) imageFile(what string, n *yaml.Node, i int, user *userProblem, f *solver.Formulas) *imageFile {
	what += ": " + fileKeys[i]
	path, formula := r.fileEntries(what, n)
	if path == nil {
		return nil
	}
	file, s, err := r.files.read(path.Value)
	image := &imageFile{Hash: file.Hash, Width: s.Width, Height: s.Height, thumbnail: s.Thumbnail}
	if err == nil && formula != nil {
		image.pixels, err = r.files.decode(file)
	}
	switch why := s.unfitFor(fileKeys[i]); {
	case err != nil:
		r.fail(path, "%s: cannot read %s: %v", what, diagnostic.Quote(path.Value), err)
		return nil
	case formula != nil:
		*fileFormula(f, i) = formula.Value
		user.locations[fileKeys[i]+formulaSuffix] = r.location(formula.Line)
	case why != "":
		r.fail(path, "%s: %s %s", what, diagnostic.Quote(path.Value), why)
		return nil
	case i == fKey:
		mean, _ := strconv.ParseFloat(strconv.FormatFloat(s.Mean, 'e', 1, 64), 64) // to two digits
		image.Mean = new(min(mean, math.MaxFloat64))
	}
	return image
}

const adviceOnFileList = `to compare several, define a problem for each, ` +
	`as "problems: {a: {…}, b: {…}}", and give "problem: [a, b]" under params`

// filenamePattern finds the name of a data file, which no valid formula holds.
// A "/" or "-" straight after a name is taken as part of the path.
var filenamePattern = regexp.MustCompile(`(?i)(\.*/)*([\pL_][\pL\d_.-]*/)*([\pL_][\pL\d_.-]*|\d[\pL\d_]*)\.(png|jpe?g|npy)\b`)

// adviceOnFilename gives the spelling that works for a formula that names a file.
func adviceOnFilename(key, text string) string {
	names := filenamePattern.FindAllString(text, -1)
	isPath := strings.HasSuffix(text, names[0]) && !strings.ContainsAny(text, "+*^(<>") && !strings.Contains(text, " - ")
	switch {
	case isPath:
		return fmt.Sprintf("to read %s from a file, write {file: %q}", key, text)
	case len(slices.Compact(names)) > 1:
		return key + " can read only one file; combine them first, and write " + fileForm
	}
	formula := strings.ReplaceAll(text, names[0], pixelValue)
	return fmt.Sprintf("to compute %s from a file, write {file: %q, formula: %q}", key, names[0], formula)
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
