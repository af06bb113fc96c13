package sandbox

import (
	"database/sql/driver"
	"errors"
	"math"
	"strconv"

	"github.com/mattn/go-sqlite3"

	"github.com/masweep/masweep/internal/base/stats"
)

// RegisterFunctions adds the mathematics that the stock sqlite3 shell has and the driver's default
// build lacks. The driver passes NULL only to untyped arguments; here NULL travels as NaN, which
// SQLite turns back into NULL.
func RegisterFunctions(conn *sqlite3.SQLiteConn) error {
	var errs []error
	for _, f := range []struct {
		name  string
		apply func(float64) float64
	}{
		{"ln", logarithm(math.Log)}, {"log", logarithm(math.Log10)}, {"log10", logarithm(math.Log10)}, {"log2", logarithm(math.Log2)},
		{"sin", math.Sin}, {"cos", math.Cos}, {"exp", math.Exp}, {"sqrt", math.Sqrt}, {"floor", math.Floor}, {"ceil", math.Ceil},
	} {
		errs = append(errs, conn.RegisterFunc(f.name, func(x driver.Value) float64 { return f.apply(number(x)) }, true))
	}
	power := func(x, y driver.Value) float64 {
		if math.IsNaN(number(x)) || math.IsNaN(number(y)) {
			return math.NaN()
		}
		return math.Pow(number(x), number(y))
	}
	ln := logarithm(math.Log)
	return errors.Join(append(errs,
		conn.RegisterFunc("pow", power, true),
		conn.RegisterFunc("power", power, true),
		conn.RegisterFunc("log", func(base, x driver.Value) float64 { return ln(number(x)) / ln(number(base)) }, true),
		conn.RegisterFunc("pi", func() float64 { return math.Pi }, true),
		conn.RegisterAggregator("median", func() *median { return new(median) }, true),
	)...)
}

// logarithm gives NULL at zero, as SQLite's own logarithms do.
func logarithm(log func(float64) float64) func(float64) float64 {
	return func(x float64) float64 {
		if x <= 0 {
			return math.NaN()
		}
		return log(x)
	}
}

func number(v driver.Value) float64 {
	switch v := v.(type) {
	case float64:
		return v
	case int64:
		return float64(v)
	case string:
		if x, err := strconv.ParseFloat(v, 64); err == nil {
			return x
		}
	}
	return math.NaN()
}

type median struct{ values []float64 }

func (m *median) Step(v driver.Value) {
	if x := number(v); !math.IsNaN(x) {
		m.values = append(m.values, x)
	}
}

func (m *median) Done() float64 { return stats.Median(m.values) }
