package chart

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
)

// Size is that of a figure on paper, with its legend. Without a Height it is as tall as it needs.
type Size struct{ Width, Height vg.Length }

// Column is the width of a column in most two-column journals.
var Column = Size{Width: 85 * vg.Millimeter}

// printScale turns the 10 pt of ticks and legends into 8 pt on paper.
const printScale = 0.8

var (
	units       = map[string]vg.Length{"mm": vg.Millimeter, "cm": vg.Centimeter, "in": vg.Inch, "pt": 1}
	sizePattern = regexp.MustCompile(`^(?:(\d*\.?\d+)(mm|cm|in|pt)?[x×])?(\d*\.?\d+)(mm|cm|in|pt)$`)
)

// Set reads a size from a flag, as in 85mm or 3.4x2.6in.
func (s *Size) Set(text string) error {
	m := sizePattern.FindStringSubmatch(strings.ToLower(strings.ReplaceAll(text, " ", "")))
	if m == nil {
		return errors.New("give a width, or a width and a height, in mm, cm, in or pt: for example 120mm or 3.4x2.6in")
	}
	if m[2] == "" {
		m[2] = m[4]
	}
	var sides []vg.Length
	for i := 1; i < len(m); i += 2 {
		if m[i] == "" {
			continue
		}
		number, _ := strconv.ParseFloat(m[i], 64) // one that overflows is infinite, and so too long
		side := vg.Length(number) * units[m[i+1]]
		const shortest, longest = 39.9 * vg.Millimeter, 500.1 * vg.Millimeter // with room for rounding
		if side < shortest || side > longest {
			return fmt.Errorf("a side must be from 40 to 500 mm, which %s%s is not", m[i], m[i+1])
		}
		sides = append(sides, side)
	}
	sides = append(sides, 0)
	*s = Size{sides[0], sides[1]}
	return nil
}

func (s *Size) String() string {
	if s.Height == 0 {
		return fmt.Sprintf("%.4gmm", s.Width/vg.Millimeter)
	}
	return fmt.Sprintf("%.4gx%.4gmm", s.Width/vg.Millimeter, s.Height/vg.Millimeter)
}

// Type names the flag's value in help.
func (*Size) Type() string { return "SIZE" }

// ErrTooSmall means that the title and the legend leave no room for the axes.
var ErrTooSmall = errors.New("the title and the legend leave too little room for the axes")

// Print returns a plot as a file of the given size, whose type is of 8 to 9 pt whatever that is.
func Print(l Lines, size Size, f Format) ([]byte, error) {
	drawing.Lock()
	defer drawing.Unlock()
	l.width = size.Width/printScale - 2*margin
	if size.Height > 0 {
		const least = 100
		l.height = size.Height/printScale - 2*margin - l.textHeight()
		if l.height < least {
			needed := size.Height + (least-l.height)*printScale
			return nil, fmt.Errorf("%w; they need a height of %.0f mm", ErrTooSmall, needed/vg.Millimeter+0.5) // rounded up
		}
	}
	return encode(l, f, printScale, printDPI)
}
