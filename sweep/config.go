package sweep

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/scalar"
)

// Config says what a job computes, in canonical form: defaults are filled in, and parameters
// that its problem and method ignore are removed. Equal configurations have equal strings.
type Config struct {
	point point
	text  string
}

// usualConfigBytes is room enough for the canonical form of most jobs.
const usualConfigBytes = 512

// newConfig writes the canonical form of a point, which must be resolved.
func newConfig(p *point) Config {
	b := append(make([]byte, 0, usualConfigBytes), '{')
	for id := range paramCount {
		d, v := &parameters[id], p.values[id]
		if !p.has(id) || p.isImplied(id) {
			continue
		}
		b = append(appendQuoted(b, d.name), ':')
		switch {
		case id == pProblem:
			b = appendQuoted(b, p.problem())
		case d.Kind == scalar.Choice:
			b = appendQuoted(b, d.Choices[int(v)])
		case d.Kind == scalar.Integer:
			b = strconv.AppendInt(b, int64(v), 10)
		default:
			b = strconv.AppendFloat(b, v, 'g', -1, 64)
		}
		b = append(b, ',')
	}
	b = b[:len(b)-1] // the last comma
	if len(p.constants) > 0 {
		b = p.appendConstants(append(b, constantsKey...))
	}
	if p.user != nil {
		b = append(b, definitionKey...)
		b = append(b, p.user.text...)
	}
	return Config{*p, string(append(b, '}'))}
}

// These follow the parameters in the canonical form of one of the user's own problems.
const (
	constantsKey  = `,"constants":`
	definitionKey = `,"definition":`
)

// appendQuoted needs no escapes, since a valid name holds no quote or backslash.
func appendQuoted(b []byte, name string) []byte {
	b = append(b, '"')
	b = append(b, name...)
	return append(b, '"')
}

func (p *point) appendConstants(b []byte) []byte {
	b = append(b, '{')
	for _, c := range p.constants {
		b = append(appendQuoted(b, c.name), ':')
		b = append(strconv.AppendFloat(b, c.value, 'g', -1, 64), ',')
	}
	b[len(b)-1] = '}' // in place of the last comma
	return b
}

// fields splits a flat JSON object whose strings hold no punctuation.
func fields(object string) iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		for field := range strings.SplitSeq(strings.Trim(object, "{}"), ",") {
			key, value, _ := strings.Cut(field, ":")
			if field != "" && !yield(strings.Trim(key, `"`), strings.Trim(value, `"`)) {
				return
			}
		}
	}
}

// parseUserProblem sets one of the user's own problems from the parts of its canonical form.
func (p *point) parseUserProblem(name, constants, formulas string) error {
	var names []string
	for key, value := range fields(constants) {
		v, err := scalar.AnyNumber.Parse(value)
		if err != nil {
			return fmt.Errorf("%s %w", key, err)
		}
		p.bind(key, v)
		names = append(names, strings.Clone(key))
	}
	d, err := parseDefinition(formulas, names)
	err = errors.Join(err, checkProblemName(name))
	if err != nil {
		return err
	}
	p.user = &userProblem{name: name, definition: d}
	p.set(pProblem, float64(len(problems)))
	for _, name := range d.constants {
		if math.IsNaN(p.constant(name)) {
			return fmt.Errorf("the constant %s is missing", name)
		}
	}
	return nil
}

// String returns the canonical form: a JSON object on one line.
func (c Config) String() string { return c.text }

// ParseConfig is the inverse of [Config.String], and refuses any other text. Programs write
// that text, not users, so its errors are not of type [*Error].
func ParseConfig(text string) (Config, error) {
	refuse := func(format string, args ...any) error {
		return fmt.Errorf("job configuration %s: %w", diagnostic.Quote(text), fmt.Errorf(format, args...))
	}
	var p point
	params, formulas, userDefined := strings.Cut(strings.TrimSuffix(text, "}"), definitionKey+`{`)
	params, constants, _ := strings.Cut(params, constantsKey)
	for key, value := range fields(params) {
		id, ok := paramByName[key]
		if !ok {
			return Config{}, refuse("unknown parameter %s", diagnostic.Quote(key))
		}
		if id == pProblem && userDefined {
			if err := p.parseUserProblem(value, constants, "{"+formulas); err != nil {
				return Config{}, refuse("%w", err)
			}
			continue
		}
		v, err := parameters[id].Parse(value)
		if err != nil {
			return Config{}, refuse("%s %w", key, err)
		}
		p.assign(id, v)
	}
	if !p.has(pN) {
		return Config{}, refuse("n is missing")
	}
	if !p.has(pScheme) {
		p.set(pScheme, p.usualScheme())
	}
	if err := p.resolve(); err != nil {
		return Config{}, refuse("%w", err)
	}
	c := newConfig(&p)
	if c.text != text {
		return Config{}, refuse("not in canonical form")
	}
	return c, nil
}

// Settings returns the solver's settings. Those that the job ignores are zero.
func (c Config) Settings() solver.Settings { return c.point.settings() }

// Cost forecasts what solving needs. It needs no data file, and is zero for the zero Config.
func (c Config) Cost() solver.Cost {
	problem, err := c.forecastProblem()
	if err != nil {
		return solver.Cost{}
	}
	cost := solver.Estimate(problem, c.Settings())
	for _, file := range c.point.user.distinctFiles() {
		cost.Memory += 2 * file.bytes() // the values, and the decoder's own pixels
	}
	if user := c.point.user; user != nil && user.hasFileFormula {
		f := user.family.Formulas()
		for i, file := range user.files {
			if *fileFormula(&f, i) != "" {
				cost.Memory += file.bytes() // what the formula makes of the values
			}
		}
	}
	return cost
}

// Values returns the value of each of [Parameters].
func (c Config) Values() []Value {
	values := make([]Value, paramCount)
	for id := range paramCount {
		if c.point.has(id) {
			values[id] = Value{&parameters[id].Type, c.point.values[id]}
		}
	}
	if user := c.point.user; user != nil {
		values[pProblem] = Value{ofType: &scalar.Type{Kind: scalar.Choice, Choices: []string{user.name}}}
	}
	return values
}

// Value is a parameter's value in one job. The zero Value means that the job ignores the
// parameter or has none.
type Value struct {
	ofType *scalar.Type
	number float64
}

// Value implements [driver.Valuer]. It gives nil, an int64, a float64 or a string.
func (v Value) Value() (driver.Value, error) {
	switch {
	case v.ofType == nil:
		return nil, nil
	case v.ofType.Kind == scalar.Integer:
		return int64(v.number), nil
	case v.ofType.Kind == scalar.Choice:
		return v.ofType.Choices[int(v.number)], nil
	}
	return v.number, nil
}
