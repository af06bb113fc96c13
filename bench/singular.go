package main

const singularProblems = `
problems:
  square: {f: 1, boundary: 0, domain: [0, 1, 0, 1]}
  disk: {exact: "exp((x^2+y^2)/2)", domain: [-1, 1, -1, 1], inside: "x^2+y^2 < 1"}
exclusive: true`

func singularSweep(params string) string { return "params: {" + params + "}" + singularProblems }

// singularCases have no peer here, so each answer is checked against a known value, within a
// relative tolerance. That is the error where the solution is known, and else the least value of u.
var singularCases = []struct {
	name, params     string
	most             float64 // in units of Y
	known, tolerance float64
}{
	// The values of Newton's method on the finest mesh.
	{"auto, f = 1 on the square, n = 1023", "problem: square, n: 1023, method: auto", 1.2, -0.185458007, 1e-6},
	{"auto, flat, n = 1023", "problem: flat, n: 1023, method: auto", 1, 4.55718e-6, 0.01},
	// By second order from a SciPy model's error at 64 cells.
	{"auto, exp on the unit disk, n = 1023", "problem: disk, n: 1023, method: auto", 0.6, 1.719756e-4 / 256, 0.05},
	{"lscheme, exp on the unit disk, n = 1023", "problem: disk, n: 1023, method: lscheme", 5, 1.719756e-4 / 256, 0.05},
	// The value of newton-sqrt, which at 50 cells is that of Bonnet and Mirebeau's program.
	{"monotone, width 2, f = 1 on the square, 200 cells", "problem: square, cells: 200, scheme: monotone, stencil_width: 2",
		0.25, -0.184074592, 1e-6},
	// Anything up to Chen, Wan and Lin's error at 64 cells with width 2.
	{"monotone, width 3, sphere, 1024 cells", "problem: sphere, cells: 1024, scheme: monotone, stencil_width: 3", 6, 8.211e-5 / 2, 1},
}

// singular times singular problems and curved domains.
func (b *runner) singular() {
	var works []work
	for _, c := range singularCases {
		works = append(works, work{c.name, c.most, func() solve {
			s := b.solve(singularSweep(c.params))
			if c.known < 0 {
				b.near("u_min of "+c.name, s.Least, c.known, c.tolerance)
			} else {
				b.near("the error of "+c.name, s.Error, c.known, c.tolerance)
			}
			return s
		}})
	}
	b.timeInY(works)
}
