package plot

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
)

// axisLabels name the columns of results on a plot's axes.
var axisLabels = func() map[string]string {
	i, sub, sup := chart.Italic, chart.Sub, chart.Sup
	errorIn := func(bar, space string) string {
		return bar + i("u") + " − " + i("u") + sub(i("h")) + bar + sub(space)
	}
	return map[string]string{
		"h":                "mesh width, " + i("h"),
		"n":                "interior points a side, " + i("n"),
		"cells":            "cells a side",
		"dim":              "dimension, " + i("d"),
		"error_max":        errorIn("‖", "∞"),
		"error_l2":         errorIn("‖", i("L")+sup("2")),
		"error_h1":         errorIn("|", i("H")+sup("1")),
		"error_h2":         errorIn("|", i("H")+sup("2")),
		"residual_max":     "‖det " + i("D") + sup("2") + i("u") + sub(i("h")) + " − " + i("f") + " ‖" + sub("∞"),
		"update_norm":      "last update, ‖" + i("v") + "‖",
		"inner_iterations": "linear steps",
		"u_min":            "min " + i("u") + sub(i("h")),
		"u_mean":           "mean of " + i("u") + sub(i("h")),
		"f_min":            "min " + i("f"),
		"f_roughness":      "roughness of " + i("f"),
		"wasserstein":      "Wasserstein distance, " + i("W") + sub("2"),
		"wasserstein_low":  "lower bound on " + i("W") + sub("2"),
		"wasserstein_high": "upper bound on " + i("W") + sub("2"),
		"mass_error":       "mass error",
		"seconds":          "time (s)",
		"setup_seconds":    "time to set up (s)",
		"solve_seconds":    "time to solve (s)",
		"eta":              "safety factor, " + i("η"),
		"l":                "frequency, " + i("l"),
		"guess_c":          "size of the guess's bump, " + i("C"),
	}
}()

// axisLabel names a column, a constant or an output on a plot's axis.
func axisLabel(name string) string {
	symbol := study.Truncate(table.Printable(study.Axis{Name: name}.Symbol()))
	if utf8.RuneCountInString(symbol) == 1 {
		symbol = chart.Italic(symbol)
	}
	return cmp.Or(axisLabels[name], symbol)
}

// differenceLabel names a quantity less another of its values.
func differenceLabel(name, other string) string {
	if name == "wasserstein" {
		return chart.Italic("W") + chart.Sub("2") + " − " + other
	}
	return axisLabel(name) + " − " + other
}

func deviationLabel(name string) string { return "|" + differenceLabel(name, "limit") + "|" }

func isError(name string) bool { return strings.HasPrefix(name, "error_") && axisLabels[name] != "" }

func isTime(name string) bool { return strings.HasSuffix(name, "seconds") && axisLabels[name] != "" }
