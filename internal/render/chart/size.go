package chart

import (
	"errors"
	"fmt"
	"math"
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

// ErrTooSmall means that what surrounds the axes leaves no room for them.
var ErrTooSmall = errors.New("the title and the legend leave too little room for the axes")

// tooSmall says what one side of a figure must be, given the length by which it falls short before it is scaled.
func tooSmall(side string, given, lacking vg.Length) error {
	needed := given + lacking*printScale
	return fmt.Errorf("%w; they need a %s of %.0f mm", ErrTooSmall, side, math.Ceil(float64(needed/vg.Millimeter)))
}

// unscaled returns the room within the margins of a side on paper.
func unscaled(side vg.Length) vg.Length { return side/printScale - 2*margin }

// Print returns a [Lines], [Heat] or [Grid] as a file of the given size, whose type is of 8 to 9 pt whatever that is.
func Print(c Chart, size Size, f Format) (data []byte, err error) {
	drawing.Lock()
	defer drawing.Unlock()
	switch sized := c.(type) {
	case Lines:
		c, err = sized.fitted(size)
	case Heat:
		sized.Frame, err = sized.fitted(size, barWidth)
		c = sized
	case Grid:
		sized.Frame, err = sized.fitted(size, 0)
		c = sized
	default:
		err = fmt.Errorf("a %T has a size of its own", c)
	}
	if err != nil {
		return nil, err
	}
	return encode(c, f, printScale, printDPI)
}

func (l Lines) fitted(size Size) (Lines, error) {
	const least = 100
	l.width = unscaled(size.Width)
	if size.Height == 0 {
		return l, nil
	}
	l.height = unscaled(size.Height) - l.textHeight()
	if l.height < least {
		return l, tooSmall("height", size.Height, least-l.height)
	}
	return l, nil
}

// fitted gives the rectangle what a figure has left beside its axes, its title and a colour bar of the given width.
func (f Frame) fitted(size Size, bar vg.Length) (Frame, error) {
	const least = 70
	f.width = unscaled(size.Width) - frameAxes - bar
	if f.width < least {
		return f, tooSmall("width", size.Width, least-f.width)
	}
	f.height = max(min(f.width/vg.Length(f.aspect()), greatestHeight*f.width), least)
	if size.Height == 0 {
		return f, nil
	}
	_, height := f.size()
	f.height += unscaled(size.Height) - height
	if f.height < least {
		return f, tooSmall("height", size.Height, least-f.height)
	}
	return f, nil
}

// Untitled returns a [Lines], [Heat] or [Grid] without its title.
func Untitled(c Chart) Chart {
	switch c := c.(type) {
	case Lines:
		c.Title = ""
		return c
	case Heat:
		c.Title = ""
		return c
	case Grid:
		c.Title = ""
		return c
	}
	return c
}
