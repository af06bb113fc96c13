package sweep

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/masweep/masweep/internal/base/spelling"
)

// synonyms are other tools' words for keys. They are tried before similar spellings, which would suggest step for stop.
var synonyms = map[string][]string{
	"from":           {"start", "begin", "first", "min", "low", "lo", "lower"},
	"to":             {"stop", "end", "last", "max", "high", "hi", "upper", "until"},
	"step":           {"by", "stride", "increment", "delta"},
	"count":          {"num", "n", "number", "points", "length", "samples", "steps"},
	"factor":         {"ratio", "times", "multiplier", "base"},
	"params":         {"parameters", "constants", "grid", "sweep"},
	"max_iterations": {"maxiter", "maxit", "max_it", "iterations", "itmax"},
	"h":              {"dx", "dy", "hx", "hy"},
	"exact":          {"u", "u_exact", "solution"},
	"f":              {"rhs"},
	"boundary":       {"g", "bc", "dirichlet"},
}

// nearest returns the valid name that a wrong one most likely stands for, or "".
func nearest(name string, valid []string) string {
	if i := slices.IndexFunc(valid, func(v string) bool { return slices.Contains(synonyms[v], name) }); i >= 0 {
		return valid[i]
	}
	return spelling.Nearest(truncate(name), valid)
}

func suggest(name string, valid []string) string {
	if best := nearest(name, valid); best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "choose from " + strings.Join(valid, ", ")
}

var thousandsPattern = regexp.MustCompile(`^\d{1,3}([, ]\d{3})+$`)

// commaHint returns the one number that a text with separators may stand for, or "".
func (d *valueType) commaHint(text string) string {
	one := strings.Replace(text, ",", ".", 1)
	if thousandsPattern.MatchString(text) && (d.kind == integer || strings.Count(text, ",") != 1) {
		one = strings.NewReplacer(",", "", " ", "").Replace(text)
	}
	if v, err := strconv.ParseFloat(plainNumber(one), 64); err != nil || one == text || !d.contains(v) {
		return ""
	}
	return one
}

// severalHint says how to write the several values that a text stands for, or returns "".
func (d *valueType) severalHint(text string) string {
	text = strings.TrimSpace(text)
	if written := d.rangeFor(strings.ReplaceAll(foldCase(text), " ", "")); written != "" {
		return "write a range as " + written
	}
	items := strings.FieldsFunc(strings.Trim(text, "[]()"), func(r rune) bool { return strings.ContainsRune(",; ", r) })
	bad := func(item string) bool {
		_, err := d.parse(item)
		return err != nil || len(item) > 1 && item[0] == '0' && isDigits(item)
	}
	if len(items) < 2 || len(text) > maxNumberLength || slices.ContainsFunc(items, bad) {
		return ""
	}
	return "write a list in brackets, as [" + strings.Join(items, ", ") + "]"
}

var (
	callPattern       = regexp.MustCompile(`^(?:list\()?(?:\w+\.)?(range|arange|linspace|logspace|geomspace|seq)\(([^()]*)\)\)?$`)
	innerRangePattern = regexp.MustCompile(`(range|space)\(|\(\d+:\d+\)`) // as in 2.^(4:8)
	colonPattern      = regexp.MustCompile(`^(.+?)(?::(.+?))?(?::|\.\.\.?|to)(.+)$`)
)

// rangeFor translates the ranges of Python, MATLAB and R. It returns "" for any other text.
func (d *valueType) rangeFor(text string) string {
	function, written := "seq", []string(nil)
	if m := callPattern.FindStringSubmatch(text); m != nil {
		function, written = m[1], strings.Split(m[2], ",")
	} else if m := dashPattern.FindStringSubmatch(text); m != nil {
		if written = m[1:]; d.kind != integer {
			function, written = "linspace", append(written, "5")
		}
	} else if innerRangePattern.MatchString(text) {
		return genericRange
	} else if m := colonPattern.FindStringSubmatch(text); m != nil {
		written = []string{m[1], m[3], m[2]}
	} else {
		return ""
	}
	if written = slices.DeleteFunc(written, func(w string) bool { return w == "" }); len(written) == 1 {
		written = []string{"0", written[0]}
	}
	if len(written) == 2 && !strings.HasSuffix(function, "space") {
		written = append(written, "1")
	}
	var v [3]float64
	if len(written) != len(v) {
		return genericRange
	}
	for i := range v {
		var err error
		written[i] = strings.TrimPrefix(strings.TrimPrefix(written[i], "num="), "by=")
		if v[i], err = number(written[i]); err != nil && callPattern.MatchString(text) {
			return genericRange
		} else if err != nil {
			return ""
		}
	}
	from, to, spacing := written[0], written[1], "step: "+written[2]
	switch function {
	case "range", "arange": // these leave their end out
		to = fmt.Sprintf("%.12g", v[0]+(math.Ceil((v[1]-v[0])/v[2]*(1-roundingSlack))-1)*v[2])
	case "linspace":
		spacing = "count: " + written[2]
	case "logspace":
		from, to = fmt.Sprintf("%.15g", math.Pow(10, v[0])), fmt.Sprintf("%.15g", math.Pow(10, v[1]))
		fallthrough
	case "geomspace":
		spacing = "count: " + written[2] + ", log: true"
	}
	if _, err := d.parse(from); err != nil {
		return genericRange
	}
	return fmt.Sprintf("{from: %s, to: %s, %s}", from, to, spacing)
}

const genericRange = "{from: FIRST, to: LAST, step: STEP}, or with count or factor in place of step"

// missingHints are for names that are more likely a variable of the user's than a constant.
var missingHints = func() map[string]string {
	all := map[string]string{}
	for names, hint := range map[string]string{
		"u":                          "f may depend on x, y, ux and uy, but no formula on u itself",
		"uxx uxy uyy u_xx u_xy u_yy": "a formula cannot depend on second derivatives; f is the right-hand side of det D²u = f",
		"u_x dudx":                   "write ux for the derivative",
		"u_y dudy":                   "write uy for the derivative",
		"xy":                         "write x*y",
		"yx":                         "write y*x",
		"xx":                         "write x*x",
		"yy":                         "write y*y",
		"null none":                  "to give no formula, remove its key",
		"true false":                 "write 1 for true and 0 for false",
		"inf infinity nan oo":        "a formula must be finite",
		"exact boundary f":           "a formula cannot name another; write it out",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = hint
		}
	}
	return all
}()

// variableHints go before the advice to give a value, since either may be meant.
var variableHints = map[string]string{
	"r":     "for the radius write hypot(x, y)",
	"rho":   "for the radius write hypot(x, y)",
	"r2":    "for the squared radius write (x^2 + y^2)",
	"theta": "for the polar angle write atan2(y, x)",
	"θ":     "for the polar angle write atan2(y, x)",
	"x1":    "the coordinates are x and y",
	"x2":    "the coordinates are x and y, and a square is x^2",
	"y2":    "a square is y^2",
	"z":     "for three dimensions give a domain of six numbers",
	"uz":    "for three dimensions give a domain of six numbers",
	"dx":    "the mesh width is h",
}
