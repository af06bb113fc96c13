package survey

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
)

// A hint is some words of a result's message, with the change that they ask for.
type hint struct {
	words  string
	change func(*solver.Settings)
}

func toAuto(s *solver.Settings) {
	*s = solver.Settings{N: s.N, Scheme: s.Scheme, StencilWidth: s.StencilWidth, Method: solver.Auto, Threads: 1}
}

// hints are tried in order.
var hints = []hint{
	{"use scheme centred", func(s *solver.Settings) { *s = solver.Settings{N: s.N, Method: solver.Auto, Threads: 1} }},
	{"raise stencil_width", func(s *solver.Settings) { s.StencilWidth = solver.MaxStencilWidth }},
	{"raise max_iterations", func(s *solver.Settings) {
		s.MaxIterations = max(10*s.WithDefaults().MaxIterations, solver.Settings{}.WithDefaults().MaxIterations)
	}},
	{"method auto", toAuto},
	{"try tol", func(s *solver.Settings) { s.Tol = 0 }},
	{"raise tol", func(s *solver.Settings) { s.Tol = 0 }},
}

// worseError is the factor by which a cure may raise the error of a result that had converged.
const worseError = 1.5

// unwiseSettings returns some on a small mesh that often lead to a hint.
func (c Case) unwiseSettings() solver.Settings {
	d := draw{Rand: c.Random("hints")}
	s := solver.Settings{N: int(d.spread(15, 40)), Threads: 1}
	if c.Dim == 3 {
		s.N = int(d.spread(8, 12))
	}
	kind := d.IntN(6)
	if c.Dim == 2 && kind < 3 {
		s.Scheme, s.Method, s.StencilWidth = solver.Monotone, solver.Auto, 1+d.IntN(4)
		return s
	}
	s.Method = []solver.Method{solver.LScheme, solver.Guarded, solver.Local, solver.Newton, solver.NewtonSqrt}[d.IntN(5)]
	switch kind % 3 {
	case 0:
		s.MaxIterations = int(d.spread(3, 300))
	case 1:
		s.Tol = solver.DefaultTol(c.Problem) * []float64{1e-12, 1e9}[d.IntN(2)]
	}
	return s
}

// A trial of a hint. The name is empty if none was given.
type trial struct{ name, failure string }

// followHint counts a fault as cured if the changed job converges without it, and is not much less accurate.
func (c Case) followHint(ctx context.Context) (trial, error) {
	s := c.unwiseSettings()
	before, err := solver.Solve(ctx, c.Problem, s)
	if err != nil {
		return trial{}, fmt.Errorf("%v: %w", c, err)
	}
	i := slices.IndexFunc(hints, func(h hint) bool { return strings.Contains(before.Message, h.words) })
	if i < 0 {
		return trial{}, nil
	}
	fault, method := before.Reasons[len(before.Reasons)-1], s.Method
	hints[i].change(&s)
	after, err := solver.Solve(ctx, c.Problem, s)
	if err != nil {
		return trial{}, fmt.Errorf("%v: %w", c, err)
	}
	t := trial{name: fmt.Sprintf("%s is cured: %s", fault, hints[i].words)}
	worse := before.Status == solver.Converged && c.Error(after.U) > worseError*c.Error(before.U)
	if after.Status != solver.Converged || slices.Contains(after.Reasons, fault) || worse {
		t.failure = fmt.Sprintf("%v, n = %d, %s: %q with an error of %.2g leads to %s %v with %.2g",
			c, s.N, method, before.Message, c.Error(before.U), after.Status, after.Reasons, c.Error(after.U))
	}
	return t, nil
}

// bell is a Gaussian on a floor, with a contrast of up to 1000.
func (d draw) bell() (formula string, value func(float64) float64) {
	floor, steepness, centre := d.spread(1e-3, 0.1), d.spread(5, 200), d.between(0.2, 0.8)
	formula = fmt.Sprintf("(%v + exp(-%v*(%%[1]s - %v)^2))", floor, steepness, centre)
	return formula, func(t float64) float64 { return floor + math.Exp(-steepness*(t-centre)*(t-centre)) }
}

const steepTransport = "steep transport"

// followTransportHint moves the uniform density to a bell or to pixels, or back, by the centred scheme.
// The error is that of the distance.
func followTransportHint(ctx context.Context, seed int) (trial, error) {
	const words = "use scheme laguerre"
	d := draw{Rand: Case{Family: Family{Name: words}, Seed: seed}.Random("problem")}
	density := []func() (string, func(float64) float64){d.bell, d.pixels}[d.IntN(2)]
	alongX, densityX := density()
	alongY, densityY := density()
	square := solver.Domain{X1: 1, Y1: 1}
	f := solver.Formulas{Domain: square, TargetDomain: square, Source: "1", Target: fmt.Sprintf(alongX, "x") + "*" + fmt.Sprintf(alongY, "y")}
	if d.IntN(2) == 0 {
		f.Source, f.Target = f.Target, f.Source
	}
	family, err := f.Compile()
	if err != nil {
		return trial{}, err
	}
	s := solver.Settings{N: int(d.spread(15, 50)), Scheme: solver.Transport, Threads: 1}
	before, err := solver.Solve(ctx, family.Problem(), s)
	if err != nil || !strings.Contains(before.Message, words) {
		return trial{}, err
	}
	s.Scheme = solver.Laguerre
	after, err := solver.Solve(ctx, family.Problem(), s)
	if err != nil {
		return trial{}, err
	}
	distance := math.Sqrt(squaredDistance(densityX) + squaredDistance(densityY))
	was, is := math.Abs(before.Wasserstein/distance-1), math.Abs(after.Wasserstein/distance-1)
	t := trial{name: "transport is cured: " + words}
	if after.Status != solver.Converged || len(after.Reasons) > 0 || before.Status == solver.Converged && is > worseError*was {
		t.failure = fmt.Sprintf("transport %d, n = %d: %v with an error of %.2g leads to %s %v with %.2g",
			seed, s.N, before.Reasons, was, after.Status, after.Reasons, is)
	}
	return t, nil
}

// Hints returns how often following each hint cures its fault, on the solvable families, on singular problems and in transport.
func Hints(ctx context.Context, sample Sample) (rates []Rate, err error) {
	transport, err := each(ctx, sample.seeds(steepTransport, planar), func(seed int) (trial, error) { return followTransportHint(ctx, seed) })
	if err != nil {
		return nil, err
	}
	solvable, err := each(ctx, sample.cases(Families...), func(c Case) (trial, error) { return c.followHint(ctx) })
	if err != nil {
		return nil, err
	}
	singular, err := lowOrderTrials(ctx, sample)
	if err != nil {
		return nil, err
	}
	all := slices.Concat(transport, solvable, singular)
	for _, t := range all {
		if t.name == "" {
			continue
		}
		i, known := slices.BinarySearchFunc(rates, t.name, func(r Rate, name string) int { return strings.Compare(r.Name, name) })
		if !known {
			rates = slices.Insert(rates, i, Rate{Name: t.name})
		}
		rates[i].Count(t.failure == "", "%s", t.failure)
	}
	return rates, nil
}
