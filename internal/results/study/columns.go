package study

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
	"update_norm": `\|v\|`, "residual_max": `\|r\|_\infty`,
	"u_mean": `\bar u`, "u_min": `\mathop{\mathrm{min}} u`, "f_min": `\mathop{\mathrm{min}} f`,
	"wasserstein": "W_2", lowerBound: `\underline{W}_2`, upperBound: `\overline{W}_2`,
}

// titles head the columns that a paper would not call by their names.
var titles = map[string]string{
	"iterations": "iter.", "inner_iterations": "linear steps", "seconds": "time (s)",
	"threads_requested": "threads", "stencil_width": "stencil width", "mass_error": "mass error",
}

var greekLetters = []string{
	"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda",
	"mu", "nu", "xi", "rho", "sigma", "tau", "phi", "chi", "psi", "omega",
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
func (t *layout) parameter(a Axis) table.Column {
	c := t.column(a.Name, a.Of)
	switch {
	case a.constant:
		c.Math = mathName(a.Name)
	case a.isDefinition():
		c = t.column(a.Name, func(j *Job) table.Cell { return optionalText(j.formulas) })
		c.Bare = true
	default:
		c.Math, c.Title = mathHeaders[a.Name], titles[a.Name]
		c.Bare = a.Name == "problem" || a.Name == "method" || a.Name == "scheme"
	}
	return c
}

// builtIn returns a column whose name is not the user's.
func (t *layout) builtIn(name string) table.Column {
	c := t.column(name, t.study.builtInValues()[name])
	c.Math, c.Title = mathHeaders[name], titles[name]
	if i, found := t.study.DeviationOf(name); found {
		c.Group, c.Short = t.study.Quantities()[i], "deviation"
		c.Verb = table.Scientific(cmp.Or(t.digits, t.errorDigits))
		return c
	}
	for _, f := range errorColumns {
		switch name {
		case f.Name:
			c.Group = f.Name
			c.Verb = table.Scientific(cmp.Or(t.digits, t.errorDigits))
			return c
		case f.Order:
			c.Group = f.Name
			c.Verb, c.Short = orderVerb, "order"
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
		c.Role, c.Fractions = table.Key, true
		c.Verb = t.widthVerb(c)
	case "mass_error":
		c.Verb = table.Scientific(cmp.Or(t.digits, roughDigits))
	case lowerBound, upperBound:
		c = t.bound(c)
	case "status":
		c.Role = table.Flag
	case "warning":
		c.Role = table.Flag
		c.Cell = func(k int) table.Cell { return t.rows[k].warning() }
	case "threads":
		c.Cell = func(k int) table.Cell { return t.rows[k].threads(t.data) }
		c.Verb = t.notation(c, cmp.Or(t.digits, t.errorDigits))
	case "seconds":
		c.Cell = func(k int) table.Cell { return t.rows[k].seconds() }
		c.Verb = t.notation(c, cmp.Or(t.digits, timeDigits))
	default:
		c.Verb = t.notation(c, cmp.Or(t.digits, t.errorDigits))
	}
	return c
}

const orderVerb = "%.2f"

// The significant digits of a column, unless the user wants others.
const (
	summaryDigits = 4 // of an error
	paperDigits   = 3 // of an error in LaTeX
	timeDigits    = 3
	roughDigits   = 2 // of a figure whose size is all that matters
)

// widthVerb prints h with the fewest decimals that give every width exactly, if any do.
func (t *layout) widthVerb(c table.Column) string {
	const mostDecimals, rounding = 7, 1e-12
	for decimals := 1; decimals <= mostDecimals; decimals++ {
		inexact := func(h table.Cell) bool {
			x := h.Number() * math.Pow10(decimals)
			return math.Abs(x-math.Round(x)) > rounding*x
		}
		if !c.Any(len(t.rows), inexact) {
			return fmt.Sprintf("%%.%df", decimals)
		}
	}
	return t.notation(c, summaryDigits)
}

func (r row) warning() table.Cell {
	switch {
	case r[0].State != store.Done:
		return table.Cell{}
	case r[0].NotFalling():
		return table.Text(WarningCodes(r, ErrorNotFalling))
	}
	return optionalText(WarningCodes(r))
}

// seconds returns the median time of the repeats.
func (r row) seconds() table.Cell {
	median, _, _ := MedianAndRange(r, Seconds)
	return table.Float(median)
}

// sizes returns the least and greatest size of a column's numbers that are not 0.
func (t *layout) sizes(c table.Column) (least, greatest float64) {
	for k := range t.rows {
		if x := math.Abs(c.Cell(k).Number()); x > 0 {
			least = min(cmp.Or(least, x), x)
			greatest = max(greatest, x)
		}
	}
	return least, greatest
}

func (t *layout) notation(c table.Column, digits int) string {
	if t.data {
		return "" // programs get numbers in full
	}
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
	value.Math = mathName(name)
	if i < firstOutput {
		value.Math = mathHeaders[name]
	}
	if !t.data {
		value.Verb = t.notation(*value, cmp.Or(t.digits, t.digitsToShowChange(i, *value)))
	}
	order.Short, order.Verb = "order", orderVerb
	limit.Short, limit.Verb = "limit", value.Verb
	bar.Short, bar.Verb = "error bar", table.Scientific(table.BarDigits)
	if t.digits == 0 {
		limit.Bar = bar.Cell
	}
	verdict.Short, verdict.Role = "verdict", table.Flag
	return columns
}

// digitsToShowChange returns enough digits for two of them to show the least change of a quantity
// from one mesh to the next.
func (t *layout) digitsToShowChange(i int, c table.Column) int {
	const fewest, usual, most = 4, 7, 10
	const beyondShared = 3 // the digit in which two values may first differ, and two more
	digits := 0
	for k, r := range t.rows {
		if coarser := r[0].Coarser; coarser != nil {
			value := c.Cell(k).Number()
			change := value - coarser.Quantity(i).Number()
			if ratio := math.Abs(value / change); ratio > 0 {
				shared := int(min(math.Log10(ratio), most-beyondShared))
				digits = max(digits, fewest, shared+beyondShared)
			}
		}
	}
	return cmp.Or(digits, usual)
}
