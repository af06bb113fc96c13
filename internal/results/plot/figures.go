// Package plot chooses what to draw of a study or of one job: the figures of a report, and the
// one that a user asks for. Package chart does the drawing.
package plot

import (
	"context"
	"fmt"
	"slices"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/study"
)

// Figure is a plot with its caption.
type Figure struct {
	Name    string // unique within a study, and safe as a file's name
	Section string
	Caption string
	Chart   chart.Chart
}

// Class is the figure's class in the style sheet. The colours of a map stand for values, so a dark
// page leaves them alone. Wide tiles would be illegible if they shrank to fit a phone.
func (f Figure) Class() string {
	switch c := f.Chart.(type) {
	case chart.Heat:
		return "heat"
	case chart.Tiles:
		if c.Wide() {
			return "wide"
		}
	}
	return ""
}

// Section is a heading and its figures, each drawn as a T.
type Section[T any] struct {
	Title string
	Plots []T
}

// Arrange draws the figures, and gathers those of one section under its heading.
func Arrange[T any](figures []Figure, draw func(Figure) (T, error)) (sections []Section[T], err error) {
	for _, f := range figures {
		drawn, err := draw(f)
		if err != nil {
			return nil, err
		}
		if len(sections) == 0 || sections[len(sections)-1].Title != f.Section {
			sections = append(sections, Section[T]{Title: f.Section})
		}
		last := &sections[len(sections)-1]
		last.Plots = append(last.Plots, drawn)
	}
	return sections, nil
}

// maxPanels is the most plots of each type that a report shows.
const maxPanels = 6

// Figures chooses plots from the parameters that vary.
func Figures(ctx context.Context, s *study.Study) ([]Figure, error) {
	history, err := historyFigures(ctx, s)
	if err != nil {
		return nil, err
	}
	fields, err := fieldFigures(ctx, s)
	if err != nil {
		return nil, err
	}
	c := forCurves(s)
	figures := slices.Concat(
		errorFigures(c), outputFigures(c), timeFigures(c), iterationFigures(c), innerFigures(c),
		history, mapFigures(s), fields,
	)
	seen := map[string]int{}
	for i := range figures {
		name := figures[i].Name
		seen[name]++
		if seen[name] > 1 {
			figures[i].Name = fmt.Sprint(name, "-", seen[name])
		}
	}
	return figures, nil
}
