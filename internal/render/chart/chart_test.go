package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"
)

func render(t *testing.T, c Chart, f Format) []byte {
	t.Helper()
	data, err := Render(c, f)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// texts parses an SVG file, and returns what it says.
func texts(t *testing.T, svg []byte) (all []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return all
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && strings.TrimSpace(string(text)) != "" {
			all = append(all, string(text))
		}
	}
}

func TestAwkwardDataDraws(t *testing.T) {
	const hostile = `<script>"η"&`
	var charts []Chart
	for _, values := range [][]float64{
		{1}, {0, 0}, {5, 5}, {1e-300, 1e300}, {1e-100, 1e100}, {1e-49, 1e49}, {-1, math.NaN(), math.Inf(1), 2}, {1, 1 + 1e-15},
	} {
		curve := Curve{Label: hostile}
		for _, v := range values {
			curve.Points = append(curve.Points, Point{X: v, Y: v})
		}
		charts = append(charts,
			Lines{Title: hostile, Curves: []Curve{curve}},
			Lines{Title: hostile, Curves: []Curve{curve, {Points: curve.Points, Slope: 2}}, X: Axis{Log: true}, Y: Axis{Log: true}},
			Heat{Frame: Frame{Title: hostile, X1: 1, Y1: 1e-3}, Values: slices.Repeat([][]float64{values}, len(values)), Signed: len(values) == 2})
	}
	charts = append(charts, Tiles{Rows: []string{hostile}, Columns: []string{"a^b"}, Cells: []Tile{{Text: "1"}}, Kinds: []string{"fine"}})
	for i, c := range charts {
		svg := render(t, c, SVG)
		if !slices.Contains(texts(t, svg), hostile) || bytes.Contains(svg, []byte("NaN,")) {
			t.Errorf("chart %d lacks its text, or has a point that is not a number", i)
		}
		if !bytes.HasPrefix(render(t, c, PDF), []byte("%PDF")) {
			t.Errorf("chart %d is no PDF", i)
		}
	}
}

func TestHeatHasYUpwards(t *testing.T) {
	heat := Heat{Frame: Frame{X1: 1, Y1: 1}, Values: [][]float64{{-1, 0}, {0, 1}}, Signed: true}
	picture, err := png.Decode(bytes.NewReader(render(t, heat, PNG)))
	if err != nil {
		t.Fatal(err)
	}
	size := picture.Bounds().Max
	lowRed, _, lowBlue, _ := picture.At(size.X/4, size.Y*2/3).RGBA()
	highRed, _, highBlue, _ := picture.At(size.X*3/5, size.Y/5).RGBA()
	if lowBlue < 2*lowRed || highRed < 2*highBlue {
		t.Error("the map is not blue at the lower left and red at the upper right")
	}
}

func TestTicks(t *testing.T) {
	for want, ticks := range map[string][]plot.Tick{
		"10^−6 10^−5 10^−4":           logTicks(5e-7, 2e-4),
		"20 50 100 200":               logTicks(15, 300),
		"2×10^−5 5×10^−5 10^−4":       logTicks(1.1e-5, 1.2e-4),
		"0.005 0.007 0.01":            logTicks(0.0037, 0.0165),
		"−0.2 0 0.2 0.4 0.6":          linearTicks(-0.21, 0.7, false),
		"0.3295 0.3300 0.3305 0.3310": linearTicks(0.3293, 0.3312, false),
		"−4 0 4":                      spacedTicks(70, tickLabelHeight).Ticks(-6.8, 6.8),
		"1 2":                         linearTicks(0.5, 2.2, true),
	} {
		var labels []string
		for _, tick := range ticks {
			if tick.Label != "" {
				labels = append(labels, strings.NewReplacer(string(markSup), "^", string(markEnd), "").Replace(tick.Label))
			}
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
