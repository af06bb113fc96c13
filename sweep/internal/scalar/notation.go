package scalar

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/sweep/internal/number"
)

var thousandsPattern = regexp.MustCompile(`^\d{1,3}([, ]\d{3})+$`)

// CommaHint returns the one number that a text with separators may stand for, or "".
func (d *Type) CommaHint(text string) string {
	one := strings.Replace(text, ",", ".", 1)
	if thousandsPattern.MatchString(text) && (d.Kind == Integer || strings.Count(text, ",") != 1) {
		one = strings.NewReplacer(",", "", " ", "").Replace(text)
	}
	v, err := strconv.ParseFloat(number.Plain(one), 64)
	if err != nil || one == text || !d.Contains(v) {
		return ""
	}
	return one
}

// SeveralHint says how to write the several values that a text stands for, or returns "".
func (d *Type) SeveralHint(text string) string {
	text = strings.TrimSpace(text)
	if written := d.rangeFor(strings.ReplaceAll(spelling.FoldCase(text), " ", "")); written != "" {
		return "write a range as " + written
	}
	items := strings.FieldsFunc(strings.Trim(text, "[]()"), func(r rune) bool { return strings.ContainsRune(",; ", r) })
	bad := func(item string) bool {
		_, err := d.Parse(item)
		leadingZero := len(item) > 1 && item[0] == '0' && number.IsDigits(item)
		return err != nil || leadingZero
	}
	if len(items) < 2 || len(text) > number.MaxLength || slices.ContainsFunc(items, bad) {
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
func (d *Type) rangeFor(text string) string {
	function, written := "seq", []string(nil)
	if m := callPattern.FindStringSubmatch(text); m != nil {
		function = m[1]
		written = strings.Split(m[2], ",")
	} else if m := number.DashPattern.FindStringSubmatch(text); m != nil {
		written = m[1:]
		if d.Kind != Integer {
			function = "linspace"
			written = append(written, suggestedCount)
		}
	} else if innerRangePattern.MatchString(text) {
		return GenericRange
	} else if m := colonPattern.FindStringSubmatch(text); m != nil {
		written = []string{m[1], m[3], m[2]}
	} else {
		return ""
	}
	written = slices.DeleteFunc(written, func(w string) bool { return w == "" })
	if len(written) == 1 {
		written = []string{"0", written[0]}
	}
	if len(written) == 2 && !strings.HasSuffix(function, "space") {
		written = append(written, "1")
	}
	var v [3]float64
	if len(written) != len(v) {
		return GenericRange
	}
	for i := range v {
		var err error
		written[i] = strings.TrimPrefix(strings.TrimPrefix(written[i], "num="), "by=")
		v[i], err = number.Parse(written[i])
		if err != nil && callPattern.MatchString(text) {
			return GenericRange
		}
		if err != nil {
			return ""
		}
	}
	from, to, spacing := written[0], written[1], "step: "+written[2]
	switch function {
	case "range", "arange": // these leave their end out
		start, end, step := v[0], v[1], v[2]
		count := math.Ceil((end - start) / step * (1 - number.RoundingSlack))
		to = fmt.Sprintf("%.12g", start+(count-1)*step)
	case "linspace":
		spacing = "count: " + written[2]
	case "logspace":
		from = fmt.Sprintf("%.15g", math.Pow(10, v[0]))
		to = fmt.Sprintf("%.15g", math.Pow(10, v[1]))
		fallthrough
	case "geomspace":
		spacing = "count: " + written[2] + ", log: true"
	}
	if _, err := d.Parse(from); err != nil {
		return GenericRange
	}
	return fmt.Sprintf("{from: %s, to: %s, %s}", from, to, spacing)
}

// suggestedCount fills in a range of decimal numbers that gives only its ends.
const suggestedCount = "5"

// GenericRange shows the form of a range, where a text cannot be translated into one.
const GenericRange = "{from: FIRST, to: LAST, step: STEP}, or with count or factor in place of step"
