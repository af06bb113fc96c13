package sweep

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/sweep/internal/charset"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/document"
)

// DefaultMaxJobs is the most jobs that a sweep may have unless [Options] raises the limit.
const DefaultMaxJobs = 1_000_000

const (
	defaultRetries = 3
	maxNameLength  = 200
	hardMaxJobs    = 1 << 30 // keeps counts exact and within an int everywhere
)

// Options adjusts the reading of a sweep file.
type Options struct {
	// Set holds overrides as KEY=VALUE, where VALUE is YAML: a value, a list or a range. A
	// parameter replaces that key in params and in every case. Any other key replaces the
	// file's top-level key of that name.
	Set []string

	// MaxJobs bounds the combinations times the repeats, counted before any is dropped.
	// Zero means [DefaultMaxJobs].
	MaxJobs int

	// Path is the file's absolute path, if it has one. The database records it, to tell when
	// another file is run under the same name.
	Path string

	// Files holds the data files, under their paths as the sweep file writes them. If it is nil,
	// they are read from the disk, starting from the folder of Path or else of the file's name.
	Files map[string]File
}

// Sweep is a valid sweep file.
type Sweep struct {
	Name         string
	Text         string        // the file in UTF-8, without the overrides
	Set          []string      // the overrides, as in [Options.Set]
	Path         string        // as in [Options.Path]
	Timeout      time.Duration // per job; zero means none
	Retries      int           // lost attempts tolerated per job
	Priority     int           // higher runs first
	SaveSolution bool
	Outputs      []Output // in the order of the file

	file      string
	files     map[string]File // the data files, by path
	products  []crossProduct  // one for each case: params, replaced by the case, then by the overrides
	rules     []rule
	repeats   int
	exclusive bool

	axes         []*axis              // all that were given, in order
	warnings     []diagnostic.Message // those found in reading
	saveLocation diagnostic.Location
}

// builder gathers the parts of a sweep, which may come in any order.
type builder struct {
	Sweep
	params, overrides crossProduct
	cases             []sweepCase
	sample            *sample
	sampled           crossProduct // the axes of the sample
	outputs           []writtenOutput
	paramsLocation    diagnostic.Location
	nameLocation      diagnostic.Location
	malformed         bool // a malformed mapping was already reported, so the check for n is skipped
}

type sweepCase struct {
	crossProduct crossProduct
	location     diagnostic.Location
}

// Parse validates a sweep file in YAML or JSON, and checks its number of jobs against the
// limit. The filename appears in messages and gives the default name. Its errors are of type
// [*Error], and hold all the mistakes of the file and the overrides.
func Parse(filename string, data []byte, opts Options) (*Sweep, error) {
	if len(data) > maxFileSize {
		return nil, tooLarge(filename)
	}
	r := &reader{
		diagnostics: new(diagnostics),
		source:      filename,
		maxJobs:     min(cmp.Or(opts.MaxJobs, DefaultMaxJobs), hardMaxJobs),
		scope:       newScope(),
		files:       newDataFiles(filename, opts),
	}
	d := builder{
		Sweep: Sweep{
			Text:    charset.Decode(data),
			Set:     slices.Clone(opts.Set),
			Path:    opts.Path,
			Retries: defaultRetries,
			file:    filename,
			repeats: 1,
		},
		paramsLocation: r.location(1),
	}
	var keys []topLevelKey
	switch root := r.document(d.Text); {
	case root == nil:
		d.malformed = true
	case document.IsEmpty(root):
		r.fail(root, `the file is empty; the smallest sweep is "params: {n: 50}"`)
		d.malformed = true
	default:
		d.malformed = root.Kind != yaml.MappingNode
		for _, e := range r.mapping("a sweep file", root) {
			keys = append(keys, topLevelKey{r, e})
		}
	}
	for r, e := range r.overrides(opts.Set) {
		keys = append(keys, topLevelKey{r, e})
	}
	d.readAll(r, keys)
	if d.Name == "" {
		base := strings.ToValidUTF8(filepath.Base(filename), "?")
		d.Name = cmp.Or(strings.TrimSuffix(base, filepath.Ext(base)), base)
		r.checkName(d.Name, r.location(1))
	} else if d.nameLocation.Source == filename && charset.DependsOnCodePage(d.Name, d.Text, data) {
		r.Add(d.nameLocation, "the sweep's name is in an unknown code page; save the file as UTF-8")
	}
	d.assemble(r)
	if r.Count == 0 {
		d.expand(r)
	}
	if err := r.err(); err != nil {
		return nil, err
	}
	s := d.Sweep
	s.warnings, s.files = r.Warnings, r.files.byPath
	return &s, nil
}

func (d *builder) readCases(r *reader, n *yaml.Node) {
	d.cases = nil
	switch {
	case document.IsAbsent(n):
	case n.Kind != yaml.SequenceNode:
		r.fail(n, `cases must be a list, not %s; start each case with "- "`, document.Describe(n))
		d.malformed = true
	case len(n.Content) == 0:
		r.fail(n, "cases is an empty list; give a case or remove the key")
	default:
		for _, item := range n.Content {
			if r.Full() {
				return
			}
			d.cases = append(d.cases, sweepCase{r.crossProduct("a case", document.ResolveAlias(item)), r.location(item.Line)})
			if document.ResolveAlias(item).Kind != yaml.MappingNode {
				d.malformed = true
			}
		}
	}
}

func (r *reader) checkName(name string, at diagnostic.Location) {
	switch {
	case strings.TrimSpace(name) == "":
		r.Add(at, "the sweep's name is empty")
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		r.Add(at, "the sweep's name %s holds a control character or is not UTF-8; give another as name", diagnostic.Quote(name))
	case utf8.RuneCountInString(name) > maxNameLength:
		r.Add(at, "the sweep's name is longer than %d characters; give another as name", maxNameLength)
	}
}

func (r *reader) timeout(n *yaml.Node) time.Duration {
	if !r.scalar("timeout", n) || document.IsNull(n) || spelling.FoldCase(n.Value) == "none" {
		return 0
	}
	timeout, err := ParseDuration(n.Value)
	if err != nil {
		r.fail(n, "timeout: %v", err)
	}
	return timeout
}
