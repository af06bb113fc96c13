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
	products  []crossProduct // one for each case: params, replaced by the case, then by the overrides
	rules     []rule
	repeats   int
	exclusive bool

	axes         []*axis      // all that were given, in order
	warnings     []diagnostic // those found in reading
	saveLocation location
}

var topLevelKeys = []string{
	"name", "params", "cases", "exclude", "repeats", "exclusive", "timeout", "retries", "priority", "save_solution",
	"problems", "outputs", "sample",
}

// builder gathers the parts of a sweep, which may come in any order.
type builder struct {
	Sweep
	params, overrides crossProduct
	cases             []sweepCase
	sample            *sample
	sampled           crossProduct // the axes of the sample
	outputs           []writtenOutput
	paramsLocation    location
	nameLocation      location
	malformed         bool // a malformed mapping was already reported, so the check for n is skipped
}

type sweepCase struct {
	crossProduct crossProduct
	location     location
}

// Parse validates a sweep file in YAML or JSON, and checks its number of jobs against the
// limit. The filename appears in messages and gives the default name. Its errors are of type
// [*Error], and hold all the mistakes of the file and the overrides.
func Parse(filename string, data []byte, opts Options) (*Sweep, error) {
	if len(data) > maxFileSize {
		return nil, tooLarge(filename)
	}
	r := &reader{diagnostics: new(diagnostics), source: filename, maxJobs: min(cmp.Or(opts.MaxJobs, DefaultMaxJobs), hardMaxJobs)}
	r.scope = newScope()
	d := builder{
		Sweep:          Sweep{Text: decode(data), Set: slices.Clone(opts.Set), Path: opts.Path, Retries: defaultRetries, file: filename, repeats: 1},
		paramsLocation: r.location(1),
	}
	var keys []topLevelKey
	switch root := r.document(d.Text); {
	case root == nil:
		d.malformed = true
	case isEmpty(root):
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
	} else if d.nameLocation.source == filename && dependsOnCodePage(d.Name, d.Text, data) {
		r.add(d.nameLocation, "the sweep's name is in an unknown code page; save the file as UTF-8")
	}
	d.assemble(r)
	if r.count == 0 {
		d.expand(r)
	}
	if err := r.err(); err != nil {
		return nil, err
	}
	s := d.Sweep
	s.warnings = r.warnings
	return &s, nil
}

// topLevelKey is a key of the file or an override, with the reader of its source.
type topLevelKey struct {
	r *reader
	entry
}

// isConstant reports whether the key stands for a user's constant. In the file, a mapping under
// the name of a top-level key does not, since constants belong under params.
func (k topLevelKey) isConstant() bool {
	return slices.Contains(k.r.scope.constants, k.name) && (k.r.override || k.value.Kind != yaml.MappingNode)
}

// maxFormulaText bounds each of problems, exclude and outputs, since compiling costs far more than reading.
const maxFormulaText = 512 << 10

func textSize(n *yaml.Node) int {
	n = resolveAlias(n)
	size := len(n.Value)
	for _, child := range n.Content {
		size += textSize(child)
	}
	return size
}

// readAll starts with the problems and the outputs, since the other keys use their names.
func (d *builder) readAll(r *reader, keys []topLevelKey) {
	for _, k := range keys {
		if (k.name == "problems" || k.name == "exclude" || k.name == "outputs") && textSize(k.value) > maxFormulaText {
			k.r.fail(k.key, "%s holds more text than the limit of %d KiB; constants and ranges say the same in less", k.name, maxFormulaText>>10)
			d.malformed = true
			return
		}
	}
	for _, k := range keys {
		if k.name == "problems" {
			k.r.problems(k.value)
		}
	}
	d.defineH(r, keys)
	for _, k := range slices.Backward(keys) { // an override replaces the file's
		if k.name == "outputs" && !k.isConstant() {
			d.outputs = k.r.outputs(k.value)
			break
		}
	}
	var last []topLevelKey // those that change a part of another key
	for _, k := range keys {
		if k.r.override {
			k.name = r.scope.keyName(k.key.Value)
			if a := k.r.axisOf(k.entry); a != nil {
				d.overrides = k.r.extend(d.overrides, a)
				continue
			}
		}
		switch {
		case k.r.override && strings.HasPrefix(k.name, "sample."):
			last = append(last, k)
		case k.isConstant():
			d.unknownKey(k.r, k.entry)
		case k.name != "problems" && k.name != "outputs":
			d.read(k.r, k.entry)
		}
	}
	for _, k := range last {
		k.r.sampleOverride(d.sample, k.entry)
	}
}

// read stores the value of one top-level key.
func (d *builder) read(r *reader, e entry) {
	switch n := e.value; e.name {
	case "name":
		if d.Name = ""; !isNull(n) && r.scalar(e.name, n) {
			d.Name, d.nameLocation = n.Value, r.location(n.Line)
			r.checkName(d.Name, d.nameLocation)
		}
	case "params":
		d.params, d.paramsLocation = nil, r.location(e.key.Line)
		if !isEmpty(n) && !isNull(n) {
			d.params = r.crossProduct(e.name, n)
			d.malformed = d.malformed || n.Kind != yaml.MappingNode
		}
	case "cases":
		d.readCases(r, n)
	case "exclude":
		if d.rules = nil; !isEmpty(n) && !isNull(n) {
			d.rules = r.rules(n)
		}
	case "sample":
		d.sample = r.sample(e)
	case "repeats":
		d.repeats = r.integer(e.name, 1, 1_000_000, n)
	case "exclusive":
		d.exclusive = r.boolean(e.name, n)
	case "timeout":
		d.Timeout = r.timeout(n)
	case "retries":
		d.Retries = r.integer(e.name, 0, 1000, n)
	case "priority":
		d.Priority = r.integer(e.name, -1_000_000, 1_000_000, n)
	case "save_solution":
		d.SaveSolution, d.saveLocation = r.boolean(e.name, n), r.location(n.Line)
	default:
		d.unknownKey(r, e)
	}
}

func (d *builder) unknownKey(r *reader, e entry) {
	valid := topLevelKeys
	if r.override {
		valid = slices.Concat(r.scope.names(), topLevelKeys)
	}
	if slices.Contains(r.scope.constants, e.name) {
		r.fail(e.key, "%s is a constant; indent it under params", e.name)
		return
	}
	if slices.Contains(problemKeys, e.name) || e.name == "problem" && e.value.Kind == yaml.MappingNode {
		r.fail(e.key, "%s belongs to a problem of your own; %s", e.name, userProblemHint)
		return
	}
	if id, ok := r.scope.lookUp(e.name); ok && id != pConstant {
		r.fail(e.key, "%s is a parameter; indent it under params", e.name)
		d.malformed = d.malformed || id.canonical() == pN
		return
	}
	r.fail(e.key, "unknown key %s; %s", describe(e.key), suggest(e.name, valid))
	if meant := nearest(e.name, valid); meant == "params" || meant == "cases" {
		d.malformed = true
	}
}

func (d *builder) readCases(r *reader, n *yaml.Node) {
	d.cases = nil
	switch {
	case isEmpty(n), isNull(n):
	case n.Kind != yaml.SequenceNode:
		r.fail(n, `cases must be a list, not %s; start each case with "- "`, describe(n))
		d.malformed = true
	case len(n.Content) == 0:
		r.fail(n, "cases is an empty list; give a case or remove the key")
	default:
		for _, item := range n.Content {
			if r.full() {
				return
			}
			d.cases = append(d.cases, sweepCase{r.crossProduct("a case", resolveAlias(item)), r.location(item.Line)})
			d.malformed = d.malformed || resolveAlias(item).Kind != yaml.MappingNode
		}
	}
}

func (r *reader) checkName(name string, at location) {
	switch {
	case strings.TrimSpace(name) == "":
		r.add(at, "the sweep's name is empty")
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		r.add(at, "the sweep's name %s holds a control character or is not UTF-8; give another as name", quote(name))
	case utf8.RuneCountInString(name) > maxNameLength:
		r.add(at, "the sweep's name is longer than %d characters; give another as name", maxNameLength)
	}
}

func (r *reader) timeout(n *yaml.Node) time.Duration {
	if !r.scalar("timeout", n) || isNull(n) || foldCase(n.Value) == "none" {
		return 0
	}
	timeout, err := ParseDuration(n.Value)
	if err != nil {
		r.fail(n, "timeout: %v", err)
	}
	return timeout
}
