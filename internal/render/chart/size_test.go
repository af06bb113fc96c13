package chart

import (
	"bytes"
	"errors"
	"fmt"
	"image/png"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestSizes(t *testing.T) {
	for text, want := range map[string]string{
		"120mm": "120mm", "8.5x6cm": "85x60mm", "4inx60mm": "101.6x60mm",
		"4x3": "", "0mm": "", "-5cm": "", "9x1cm": "", "900cm": "", "NaNmm": "", "": "",
	} {
		var size Size
		if err := size.Set(text); (err != nil) != (want == "") || err == nil && size.String() != want {
			t.Errorf("%q gives %s (%v), want %q", text, &size, err, want)
		}
	}
}

func TestPrintKeepsItsSizeOrSaysWhatItNeeds(t *testing.T) {
	l := Lines{Title: "title"}
	for i := range 8 {
		l.Curves = append(l.Curves, Curve{Label: strings.Repeat("long", 30), Points: []Point{{X: 1, Y: float64(i)}, {X: 2}}})
	}
	var size Size
	if err := size.Set("85x60mm"); err != nil {
		t.Fatal(err)
	}
	_, err := Print(l, size, PNG)
	if !errors.Is(err, ErrTooSmall) {
		t.Fatalf("got %v", err)
	}
	var height int
	_, advice, _ := strings.Cut(err.Error(), "height of ")
	if _, err := fmt.Sscan(advice, &height); err != nil || size.Set(fmt.Sprintf("85x%dmm", height)) != nil {
		t.Fatalf("the advice is %q", advice)
	}
	data, err := Print(l, size, PNG)
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	if got := picture.Bounds().Max; got.X != 2008 || got.Y != int(float64(height)*printDPI/25.4+0.5) {
		t.Errorf("85 by %d mm has %v pixels", height, got)
	}
}

func TestManyPointsGiveASmallFile(t *testing.T) {
	random, points := rand.New(rand.NewPCG(1, 2)), make([]Point, 200_000)
	for i := range points {
		points[i] = Point{X: random.NormFloat64(), Y: random.Float64(), Detached: true, Doubtful: i%2 == 0}
	}
	if data, err := Print(Lines{Curves: []Curve{{Points: points}}}, Column, SVG); err != nil || len(data) > 1<<20 {
		t.Errorf("the file has %d bytes (%v)", len(data), err)
	}
}

func TestMapsArePrintedAtTheirSize(t *testing.T) {
	frame := Frame{Title: "title", X1: 2, Y1: 1}
	heat := Heat{Frame: frame, Values: [][]float64{{0, 1}, {1, 2}}}
	for _, c := range []Chart{heat, Untitled(heat), Grid{Frame: frame}} {
		if data, err := Print(c, Size{200, 160}, SVG); err != nil || !bytes.Contains(data, []byte(`width="200pt" height="160pt"`)) {
			t.Errorf("a %T gives %.300s (%v)", c, data, err)
		}
	}
	_, err := Print(heat, Size{Width: 120}, SVG)
	if !errors.Is(err, ErrTooSmall) {
		t.Fatalf("got %v", err)
	}
	var size Size
	if _, advice, _ := strings.Cut(err.Error(), "width of "); size.Set(advice) != nil {
		t.Fatalf("the advice is %q", advice)
	}
	if _, err := Print(heat, size, SVG); err != nil {
		t.Error(err)
	}
}
