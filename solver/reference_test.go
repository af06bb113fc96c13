package solver

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// referenceRow is a row of testdata/solves.csv.
type referenceRow struct {
	t             *testing.T
	header, cells []string
}

func (r referenceRow) text(column string) string { return r.cells[slices.Index(r.header, column)] }

func (r referenceRow) number(column string) float64 {
	x, err := strconv.ParseFloat(cmp.Or(r.text(column), "0"), 64)
	if err != nil {
		r.t.Fatal(err)
	}
	return x
}

func (r referenceRow) problem() Problem {
	sigma, muX, l := cmp.Or(r.number("sigma"), 1), cmp.Or(r.number("mu_x"), 0.5), cmp.Or(r.number("l"), 12)
	eps := cmp.Or(r.number("eps"), math.Exp(-0.25)/(2*l*l*math.Pi*math.Pi))
	return map[string]Problem{
		"gaussian": Gaussian(sigma, muX, 0.5), "curvature": Curvature(sigma, muX, 0.5),
		"oscillating": Oscillating(sigma, muX, 0.5, l, eps), "exp": Exp(), "sphere": Sphere(), "flat": Flat(),
	}[r.text("problem")]
}

func (r referenceRow) settings() Settings {
	return Settings{
		N: int(r.number("n")), Guess: Guess(r.text("guess")), GuessC: r.number("guess_c"),
		Method: Method(r.text("method")), Linear: Linear(r.text("linear")),
		GreenM: int(r.number("green_m")), Eta: r.number("eta"),
	}
}

func TestReferenceSolves(t *testing.T) {
	file, err := os.Open("testdata/solves.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	table, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, cells := range table[1:] {
		t.Run(strings.Join(cells[:12], ","), func(t *testing.T) {
			row := referenceRow{t, table[0], cells}
			r := mustSolve(t, row.problem(), row.settings())
			if want := Status(row.text("status")); r.Status != want {
				t.Fatalf("status %s (%s), want %s", r.Status, r.Message, want)
			}
			if r.Status == Diverged {
				return
			}
			want, slack := row.number("iterations"), 1.0
			if row.text("problem") == "flat" {
				slack = max(slack, want/20)
			}
			if math.Abs(float64(r.Iterations)-want) > slack {
				t.Errorf("%d iterations, want %g", r.Iterations, want)
			}
			expectClose(t, "error_max", r.ErrorMax, row.number("error_max"), 5e-5)
			expectClose(t, "error_l2", r.ErrorL2, row.number("error_l2"), 5e-5)
		})
	}
}

// The errors are from Froese and Oberman, J. Comput. Phys. 230 (2011), table 3.
func TestPublishedErrors(t *testing.T) {
	for i, cells := range []int{31, 63, 127, 255} {
		for _, m := range []Method{Local, Auto} {
			s := Settings{N: cells - 1, Method: m}
			got := fmt.Sprintf("%.*e %.2f", 2-i/2, mustSolve(t, Exp(), s).ErrorMax, 1000*mustSolve(t, Sphere(), s).ErrorMax)
			if want := []string{"7.14e-05 17.15", "1.73e-05 12.53", "4.3e-06 9.00", "1.1e-06 6.42"}[i]; got != want {
				t.Errorf("%s, %d cells: got %s, want %s", m, cells, got, want)
			}
		}
	}
}
