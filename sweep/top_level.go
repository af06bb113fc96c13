package sweep

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/sweep/internal/document"
	"github.com/masweep/masweep/sweep/internal/suggest"
)

var topLevelKeys = []string{
	"name", "params", "cases", "exclude", "repeats", "exclusive", "timeout", "retries", "priority", "save_solution",
	"problems", "outputs", "sample",
}

const (
	maxRepeats  = 1_000_000
	maxRetries  = 1000
	maxPriority = 1_000_000
)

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

// readAll starts with the problems and the outputs, since the other keys use their names.
func (d *builder) readAll(r *reader, keys []topLevelKey) {
	for _, k := range keys {
		hasFormulas := k.name == "problems" || k.name == "exclude" || k.name == "outputs"
		if hasFormulas && document.TextSize(k.value) > maxFormulaText {
			k.r.fail(k.key, "%s holds more text than the limit of %d KiB; constants and ranges say the same in less", k.name, maxFormulaText>>10)
			d.malformed = true
			return
		}
	}
	for _, k := range keys {
		if k.name != "problems" {
			continue
		}
		k.r.problems(k.value)
		if hasTooManyKeys(k.value) { // none was read, so every use of their names would seem a mistake
			d.malformed = true
			return
		}
	}
	d.defineH(r, keys)
	for _, k := range keys { // an override replaces the file's outputs, but their constants stay known
		if k.name == "outputs" && !k.isConstant() {
			d.outputs = k.r.outputs(k.value)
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
		d.Name = ""
		if !document.IsNull(n) && r.scalar(e.name, n) {
			d.Name = n.Value
			d.nameLocation = r.location(n.Line)
			r.checkName(d.Name, d.nameLocation)
		}
	case "params":
		d.params = nil
		d.paramsLocation = r.location(e.key.Line)
		if !document.IsAbsent(n) {
			d.params = r.crossProduct(e.name, n)
			if n.Kind != yaml.MappingNode {
				d.malformed = true
			}
		}
	case "cases":
		d.readCases(r, n)
	case "exclude":
		d.rules = nil
		if !document.IsAbsent(n) {
			d.rules = r.rules(n)
		}
	case "sample":
		d.sample = r.sample(e)
	case "repeats":
		d.repeats = r.integer(e.name, 1, maxRepeats, n)
	case "exclusive":
		d.exclusive = r.boolean(e.name, n)
	case "timeout":
		d.Timeout = r.timeout(n)
	case "retries":
		d.Retries = r.integer(e.name, 0, maxRetries, n)
	case "priority":
		d.Priority = r.integer(e.name, -maxPriority, maxPriority, n)
	case "save_solution":
		d.SaveSolution = r.boolean(e.name, n)
		d.saveLocation = r.location(n.Line)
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
		if id.canonical() == pN {
			d.malformed = true
		}
		return
	}
	r.fail(e.key, "unknown key %s; %s", document.Describe(e.key), suggest.Among(e.name, valid))
	if meant := suggest.Nearest(e.name, valid); meant == "params" || meant == "cases" {
		d.malformed = true
	}
}
