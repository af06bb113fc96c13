package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// mathHeaders head columns in a paper.
var mathHeaders = map[string]string{
	"n": "n", "h": "h", "l": "l", "eta": `\eta`, "sigma": `\sigma`, "eps": `\varepsilon`, "mu_x": `\mu_x`, "mu_y": `\mu_y`,
	"guess_c": "C", "green_m": "M", "lambda_max": `\Lambda_{\mathrm{max}}`, "dim": "d", "mu_z": `\mu_z`,
	"error_max": `\|u-u_h\|_\infty`, "error_l2": `\|u-u_h\|_{L^2}`, "error_h1": `|u-u_h|_{H^1}`, "error_h2": `|u-u_h|_{H^2}`,
	"update_norm": `\|v\|`, "residual_max": `\|r\|_\infty`, "u_mean": `\bar u`, "u_min": `\mathop{\mathrm{min}} u`, "f_min": `\mathop{\mathrm{min}} f`,
	"wasserstein": "W_2",
}

// titles head the columns that a paper would not call by their names.
var titles = map[string]string{"iterations": "iter.", "inner_iterations": "linear steps", "seconds": "time (s)", "threads_requested": "threads", "stencil_width": "stencil width", "mass_error": "mass error"}

var greekLetters = []string{
	"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi", "rho", "sigma", "tau", "phi", "chi", "psi", "omega",
}

// mathName returns a user's name as mathematics if it is one letter, Latin or Greek, and otherwise "".
func mathName(name string) string {
	switch {
	case slices.Contains(greekLetters, name):
		return `\` + name
	case len(name) == 1 && (name >= "a" && name <= "z" || name >= "A" && name <= "Z"):
		return name
	}
	return ""
}

// parameter returns the column of a parameter or constant.
func (t *layout) parameter(a axis) table.Column {
	c := t.column(a.name, a.of)
	switch {
	case a.constant:
		c.Math = mathName(a.name)
	case a.isDefinition():
		c = t.column(a.name, func(j *job) table.Cell { return optionalText(j.formulas) })
		c.Bare = true
	default:
		c.Math, c.Title, c.Bare = mathHeaders[a.name], titles[a.name], a.name == "problem" || a.name == "method" || a.name == "scheme"
	}
	return c
}

// builtIn returns a column whose name is not the user's.
func (t *layout) builtIn(name string) table.Column {
	c := t.column(name, t.study.builtInValues()[name])
	c.Math, c.Title = mathHeaders[name], titles[name]
	for _, f := range errorColumns {
		switch name {
		case f.Name:
			c.Group, c.Verb = f.Name, table.Scientific(cmp.Or(t.digits, t.errorDigits))
			return c
		case f.Order:
			c.Group, c.Verb, c.Short = f.Name, orderVerb, "order"
			if norm := mathHeaders[f.Name]; norm != "" {
				c.Math = `\mathrm{order}(` + norm + ")"
			}
			return c
		}
	}
	switch name {
	case "n", "cells":
		c.Role = table.Key
	case "h":
		c.Role, c.Fractions, c.Verb = table.Key, true, t.notation(c, summaryDigits)
		for decimals := 7; decimals > 0; decimals-- { // the fewest that give every width exactly, if any do
			rounded := func(h table.Cell) bool {
				x := h.Number() * math.Pow10(decimals)
				return math.Abs(x-math.Round(x)) > 1e-12*x
			}
			if !c.Any(len(t.rows), rounded) {
				c.Verb = fmt.Sprintf("%%.%df", decimals)
			}
		}
	case "mass_error":
		c.Verb = table.Scientific(cmp.Or(t.digits, 2))
	case "status":
		c.Role = table.Flag
	case "warning":
		c.Role, c.Cell = table.Flag, func(k int) table.Cell { return t.rows[k].warning() }
	case "seconds":
		c.Cell = func(k int) table.Cell { return t.rows[k].seconds() }
		c.Verb = t.notation(c, cmp.Or(t.digits, 3))
	default:
		c.Verb = t.notation(c, cmp.Or(t.digits, t.errorDigits))
	}
	return c
}

const orderVerb = "%.2f"

func (r row) warning() table.Cell {
	switch {
	case r[0].state != store.Done:
		return table.Cell{}
	case r[0].notFalling():
		return table.Text(warningCodes(r, errorNotFalling))
	}
	return optionalText(warningCodes(r))
}

// seconds returns the median time of the repeats.
func (r row) seconds() table.Cell {
	median, _, _ := medianAndRange(r, seconds)
	return table.Float(median)
}

// sizes returns the least and greatest size of a column's numbers that are not 0.
func (t *layout) sizes(c table.Column) (least, greatest float64) {
	for k := range t.rows {
		if x := math.Abs(c.Cell(k).Number()); x > 0 {
			least, greatest = min(cmp.Or(least, x), x), max(greatest, x)
		}
	}
	return least, greatest
}

func (t *layout) notation(c table.Column, digits int) string {
	least, greatest := t.sizes(c)
	return table.Notation(least, greatest, digits)
}

// quantitySuffixes complete the names of a quantity's columns.
var quantitySuffixes = []string{"", "_order", "_limit", "_error", "_verdict"}

// quantity returns the columns of the study's i-th quantity, in the order of quantitySuffixes.
func (t *layout) quantity(i int, name string) []table.Column {
	columns := make([]table.Column, len(quantitySuffixes))
	for k, value := range quantityValues(i) {
		columns[k] = t.column(name+quantitySuffixes[k], value)
		columns[k].Group = name
	}
	value, order, limit, bar, verdict := &columns[0], &columns[1], &columns[2], &columns[3], &columns[4]
	if value.Math = mathName(name); i < firstOutput {
		value.Math = mathHeaders[name]
	}
	value.Verb = t.notation(*value, cmp.Or(t.digits, t.digitsToShowChange(i, *value)))
	order.Short, order.Verb = "order", orderVerb
	limit.Short, limit.Verb = "limit", value.Verb
	bar.Short, bar.Verb = "error bar", table.Scientific(2)
	verdict.Short, verdict.Role = "verdict", table.Flag
	return columns
}

// digitsToShowChange returns enough digits for two of them to show the least change of a quantity
// from one mesh to the next.
func (t *layout) digitsToShowChange(i int, c table.Column) int {
	const fewest, usual, most = 4, 7, 10
	digits := 0
	for k, r := range t.rows {
		if coarser := r[0].coarser; coarser != nil {
			value := c.Cell(k).Number()
			if ratio := math.Abs(value / (value - coarser.quantity(i).Number())); ratio > 0 {
				digits = max(digits, fewest, 3+int(min(math.Log10(ratio), most-3)))
			}
		}
	}
	return cmp.Or(digits, usual)
}
