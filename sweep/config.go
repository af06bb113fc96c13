package sweep

import (
	"database/sql/driver"
	"fmt"
	"strconv"
	"strings"

	"github.com/masweep/masweep/solver"
)

// Config says what a job computes, in canonical form: defaults are filled in, and parameters
// that its problem and method ignore are removed. Equal configurations have equal strings.
type Config struct {
	point point
	text  string
}

// newConfig takes a resolved point.
func newConfig(p *point) Config {
	b := append(make([]byte, 0, 512), '{')
	for id := range paramCount {
		d, v := &parameters[id], p.values[id]
		if !p.has(id) || d.implicit && p.isDefault(id) {
			continue
		}
		b = append(append(append(b, '"'), d.name...), '"', ':')
		switch d.kind {
		case choice:
			b = append(append(append(b, '"'), d.choices[int(v)]...), '"')
		case integer:
			b = strconv.AppendInt(b, int64(v), 10)
		default:
			b = strconv.AppendFloat(b, v, 'g', -1, 64)
		}
		b = append(b, ',')
	}
	b[len(b)-1] = '}'
	return Config{*p, string(b)}
}

// String returns the canonical form: a JSON object on one line.
func (c Config) String() string { return c.text }

// ParseConfig is the inverse of [Config.String], and refuses any other text. Programs write
// that text, not users, so its errors are not of type [*Error].
func ParseConfig(text string) (Config, error) {
	refuse := func(format string, args ...any) error {
		return fmt.Errorf("job configuration %s: %w", quote(text), fmt.Errorf(format, args...))
	}
	var p point
	for field := range strings.SplitSeq(strings.Trim(text, "{}"), ",") {
		key, value, _ := strings.Cut(field, ":")
		key = strings.Trim(key, `"`)
		id, ok := paramByName[key]
		if !ok {
			return Config{}, refuse("unknown parameter %s", quote(key))
		}
		v, err := parameters[id].parse(strings.Trim(value, `"`))
		if err != nil {
			return Config{}, refuse("%s %w", key, err)
		}
		p.give(id, v)
	}
	if !p.has(pN) {
		return Config{}, refuse("n is missing")
	}
	if !p.resolve() {
		return Config{}, refuse("%s", impossiblePair(&p))
	}
	c := newConfig(&p)
	if c.text != text {
		return Config{}, refuse("not in canonical form")
	}
	return c, nil
}

// impossiblePair explains why a point did not resolve.
func impossiblePair(p *point) string {
	var supported []string
	for _, l := range linears {
		if p.method().Supports(solver.Linear(l)) {
			supported = append(supported, l)
		}
	}
	return fmt.Sprintf("method %s cannot use linear %s; it takes %s", p.method(), p.linear(), strings.Join(supported, ", "))
}

// Settings returns the solver's settings. Those that the job ignores are zero.
func (c Config) Settings() solver.Settings {
	p, v := &c.point, &c.point.values
	return solver.Settings{
		N:             int(v[pN]),
		Guess:         p.guess(),
		GuessC:        v[pGuessC],
		Method:        p.method(),
		Linear:        p.linear(),
		Branch:        solver.Branch(p.choice(pBranch, branches)),
		Eta:           v[pEta],
		LambdaMax:     v[pLambdaMax],
		Anderson:      int(v[pAnderson]),
		Tol:           v[pTol],
		MaxIterations: int(v[pMaxIterations]),
		LinearTol:     v[pLinearTol],
		GreenM:        int(v[pGreenM]),
		Threads:       int(v[pThreads]),
	}
}

// Cost forecasts what solving needs. It is zero if [Config.Problem] fails.
func (c Config) Cost() solver.Cost {
	problem, err := c.Problem()
	if err != nil {
		return solver.Cost{}
	}
	return solver.Estimate(problem, c.Settings())
}

// Values returns the value of each of [Parameters].
func (c Config) Values() []Value {
	values := make([]Value, paramCount)
	for id := range paramCount {
		if c.point.has(id) {
			values[id] = Value{&parameters[id].domain, c.point.values[id]}
		}
	}
	return values
}

// Value is a parameter's value in one job. The zero Value means that the job ignores the
// parameter or has none.
type Value struct {
	domain *domain
	number float64
}

// Value implements [driver.Valuer]. It gives nil, an int64, a float64 or a string.
func (v Value) Value() (driver.Value, error) {
	switch {
	case v.domain == nil:
		return nil, nil
	case v.domain.kind == integer:
		return int64(v.number), nil
	case v.domain.kind == choice:
		return v.domain.choices[int(v.number)], nil
	}
	return v.number, nil
}
