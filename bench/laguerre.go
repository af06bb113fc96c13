package main

import (
	"github.com/masweep/masweep/bench/internal/cases"
	"github.com/masweep/masweep/solver"
)

// A pairing is a problem of transport with its mesh, and its target in Y.
type pairing struct {
	name     string
	formulas solver.Formulas
	cells    int
	target   float64
}

func pairings() []pairing {
	letters := cases.Lettering("Monge", "1781")
	words := solver.Formulas{SourceImage: cases.Lettering("Optics", "lens"), TargetImage: letters}
	gaussians := solver.Formulas{Source: "exp(-((x-0.4)^2+(y-0.5)^2)/0.045)", Target: "exp(-((x-0.6)^2+(y-0.5)^2)/0.045)"}
	return []pairing{
		{"laguerre, uniform to lettering, 512 cells", solver.Formulas{Source: "1", TargetImage: letters}, 512, 2},
		{"laguerre, uniform to a disk, 512 cells", solver.Formulas{Source: "1", Target: "(x-0.5)^2+(y-0.5)^2 < 0.09"}, 512, 2},
		{"laguerre, lettering to lettering, 512 cells", words, 512, 6},
		{"laguerre, picture to picture, 512 cells", cases.Photographs(), 512, 20},
		{"laguerre, a Gaussian to a shifted one, 256 cells", gaussians, 256, 10},
	}
}

func (b *runner) laguerre() {
	var works []work
	for _, p := range pairings() {
		works = append(works, work{p.name, p.target, func() solve {
			s, _, _ := b.solveHere(p.formulas, solver.Settings{N: p.cells - 1, Scheme: solver.Laguerre})
			return s
		}})
	}
	b.timeInY(works)
}
