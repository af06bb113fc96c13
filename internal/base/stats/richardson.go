package stats

import (
	"math"
	"math/bits"
	"slices"
)

// Verdict says how far an extrapolation can be trusted.
type Verdict string

// The verdicts.
const (
	TooFew        Verdict = ""               // fewer than three meshes
	Asymptotic    Verdict = "asymptotic"     // the values close in on a limit, and the bar allows for how they do so
	Settled       Verdict = "settled"        // the values agree to within noise, so there is no order
	NotAsymptotic Verdict = "not_asymptotic" // nothing confirms their order, or the meshes are too alike to tell
	Oscillating   Verdict = "oscillating"    // the differences change sign
	NotConverging Verdict = "not_converging" // the differences do not shrink
)

// Doubtful reports whether the user must be told.
func (v Verdict) Doubtful() bool { return v == NotAsymptotic || v == Oscillating || v == NotConverging }

// Explanation completes "the values ..." for a doubtful verdict.
func (v Verdict) Explanation() string {
	switch v {
	case NotAsymptotic:
		return "are not yet asymptotic, so the limit is doubtful and its error bar is widened: add a finer mesh"
	case Oscillating:
		return "oscillate, so they give no order or limit: add finer meshes"
	case NotConverging:
		return "do not converge, as their differences do not shrink with h"
	}
	return ""
}

// Extrapolation estimates the limit of a value as h tends to 0. What is not known is NaN.
type Extrapolation struct {
	Order, Limit float64
	Error        float64 // bounds the distance of the true limit from both Limit and the finest value
	Verdict      Verdict
}

const (
	formalOrder = 2
	orderSlack  = 0.1 // two orders agree if they differ by at most this share

	leastOrder    = 0.05 // below this, the differences count as not shrinking
	greatestOrder = 32.0 // the search for the order goes no higher

	leastRefinement = 1.19 // meshes that are more alike differ by scatter more than by their widths
	mostMeshes      = 4    // that have a say in one bar

	// roundingNoise is the relative change of a value that rounding alone can cause.
	roundingNoise = 8 * 0x1p-52

	// The safety factors, from that of a confirmed order to that of scatter which few meshes have shown.
	safety, middleSafety, wideSafety, widestSafety = 1.25, 2, 3, 4
)

// Evidence is what is known of a series beside its values.
type Evidence struct {
	Noise         float64 // what the stop rule may leave in a value, in the solution's units
	RelativeNoise float64 // and as a share of the value, whatever its units
	KnownUnits    bool    // the values are in the units of Noise

	// Witness is another number of the same solutions, on the same meshes, and may be nil.
	// One value can show an order by luck, but two rarely do.
	Witness []float64

	Cells []int  // of each mesh along a side; needed only with Jumps or Rough
	Rough []bool // whether each mesh shows a jump or a pole in the data, which counts there as Jumps; may be nil

	Cut        bool // the boundary cuts the cells, differently on each mesh, so the error scatters
	Jumps      bool // the data may jump, which leaves an error of first order that scatters
	Degenerate bool // f vanishes, so the solution may have a kink that no mesh resolves
}

// Series extrapolates at each mesh of a series, the coarsest first, from it and those before.
func Series(h, v []float64, known Evidence) []Extrapolation {
	all := make([]Extrapolation, len(h))
	jumps := known.Jumps
	for i := range all {
		known.Jumps = jumps || known.Rough != nil && known.Rough[i]
		all[i] = unknown(TooFew)
		if i < 2 || math.IsNaN(v[i]) || math.IsInf(v[i], 0) {
			continue
		}
		meshes := distinctMeshes(h[:i+1], v)
		if len(meshes) < 3 {
			all[i] = known.ofCloseMeshes(trend{h: h[:i+1], v: v[:i+1]})
			all[i].Error += known.hiddenByKink(all[i], h[:i+1])
			continue
		}
		own := newTrend(h, v, meshes)
		witness := own
		if known.Witness != nil {
			witness = newTrend(h, known.Witness, meshes)
		}
		if math.IsNaN(witness.spread()) || witness.spread() <= known.noiseIn(witness) {
			witness = own
		}
		all[i] = known.extrapolate(own, witness)
		all[i].Error += known.hiddenByKink(all[i], h[:i+1])
		if known.Jumps && all[i].Verdict == Asymptotic && known.mayMisplaceAlike(meshes, own) {
			all[i].Verdict = NotAsymptotic
		}
	}
	return all
}

func unknown(v Verdict) Extrapolation { return Extrapolation{math.NaN(), math.NaN(), math.NaN(), v} }

// distinctMeshes lists the last mesh and the nearest before it that differ enough and have a value, the coarsest first.
func distinctMeshes(h, v []float64) []int {
	meshes := []int{len(h) - 1}
	for i := len(h) - 2; i >= 0 && len(meshes) < mostMeshes; i-- {
		if h[i] >= leastRefinement*h[meshes[0]] && !math.IsNaN(v[i]) && !math.IsInf(v[i], 0) {
			meshes = slices.Insert(meshes, 0, i)
		}
	}
	return meshes
}

// mayMisplaceAlike reports whether a clean order may come from meshes that all put a jump in the same wrong place. A mesh
// puts it midway between two nodes, and meshes share such a place only if their cells hold the same power of two.
func (known Evidence) mayMisplaceAlike(meshes []int, own trend) bool {
	twos := func(mesh int) int { return bits.TrailingZeros(uint(known.Cells[mesh])) }
	differs := func(mesh int) bool { return twos(mesh) != twos(meshes[0]) }
	return !slices.ContainsFunc(meshes, differs) && own.steady() && own.order() > 1+orderSlack
}

// noiseIn returns the change of the finest value that says nothing about the mesh.
func (known Evidence) noiseIn(t trend) float64 {
	size := math.Abs(t.finest())
	zero := size <= min(known.Noise, t.spread()) // as by symmetry, so the value has no size of its own
	if zero || known.KnownUnits {
		return max(known.Noise, roundingNoise*size)
	}
	return max(known.RelativeNoise, roundingNoise) * size
}

// hiddenByKink returns the error that a settled value may still have. Beside a kink the solution is affine, so a value
// settles if all its nodes lie on one side, whatever lies between them and the boundary. It is then taken to be
// no more accurate, for its size, than the witness.
func (known Evidence) hiddenByKink(e Extrapolation, h []float64) float64 {
	if !known.Degenerate || e.Verdict != Settled || known.Witness == nil {
		return 0
	}
	witness := trend{h: h, v: known.Witness[:len(h)]}.last(3)
	if !(witness.spread() > known.Noise) {
		return 0
	}
	share := min(witness.envelope(1)/math.Abs(witness.finest()), 1)
	return wideSafety * share * math.Abs(e.Limit)
}

// ofCloseMeshes judges a series that lacks three distinct meshes. It shows no order, and bounds the error only roughly.
func (known Evidence) ofCloseMeshes(t trend) Extrapolation {
	bar, noise := wideSafety*t.envelope(1), known.noiseIn(t)
	switch {
	case math.IsNaN(bar) || math.IsInf(bar, 0):
		return unknown(TooFew)
	case t.spread() <= noise && !known.Jumps:
		return Extrapolation{math.NaN(), t.finest(), bar + wideSafety*noise, Settled}
	}
	return Extrapolation{math.NaN(), t.finest(), bar + noise, NotAsymptotic}
}

// extrapolate applies Richardson's method to the three finest meshes. The cleaner the trend, the narrower the bar.
func (known Evidence) extrapolate(own, witness trend) Extrapolation {
	noise := known.noiseIn(own)
	if own.last(3).spread() <= noise {
		return Extrapolation{math.NaN(), own.finest(), wideSafety * noise, Settled}
	}
	own.noise = noise
	order, trusted := own.order(), known.trusts(own, witness)
	switch {
	case trusted:
	case math.IsNaN(order):
		return unknown(Oscillating)
	case order < leastOrder:
		return unknown(NotConverging)
	}
	e := Extrapolation{order, own.richardson(order), known.bar(own, witness) + noise, Asymptotic}
	switch {
	case !trusted:
		e.Verdict = NotAsymptotic
		e.Error = max(e.Error, wideSafety*math.Abs(e.Limit-own.finest()))
	case !own.steady() && !(order >= 1):
		e.Order, e.Limit = math.NaN(), own.finest() // the last differences are scatter
	}
	return e
}

// trusts reports whether the values bound their own error.
func (known Evidence) trusts(own, witness trend) bool {
	const smallScatter = 0.01 // as a share of the value
	switch {
	case known.Degenerate:
		return known.trustsDegenerate(own, witness)
	case known.Jumps:
		return own.steady() || len(own.h) == mostMeshes && own.closesIn()
	case own.steady() || agree(own.order(), formalOrder, orderSlack):
		return true
	}
	halved := own.h[0] >= 2*own.h[len(own.h)-1]
	nearlyLevel := own.last(3).spread() < smallScatter*math.Abs(own.finest())
	return known.Cut && (own.closesIn() || halved && nearlyLevel)
}

// trustsDegenerate guards against a kink. That adds an error of very low order and of the other sign, so the values
// level off far from their limit, and meanwhile show orders that wander about the formal one or exceed it.
// Such orders are therefore accepted only if the data or the boundary explains them.
func (known Evidence) trustsDegenerate(own, witness trend) bool {
	const scatterSlack = 0.25
	slack := orderSlack
	if known.Jumps || known.Cut {
		slack = scatterSlack
	}
	regular := agree(witness.order(), formalOrder, slack) && agree(witness.earlierOrder(), formalOrder, slack)
	cancels := witness.order() > formalOrder*(1+slack)
	return own.steady() && witness.steady() && !cancels || regular && own.closesIn()
}

// bar is the grid convergence index of Celik et al. (2008), as an absolute value, where the order is confirmed.
// Elsewhere it takes the most that any coarser mesh implies, as the last difference may be small by chance.
func (known Evidence) bar(own, witness trend) float64 {
	const exact, strict, loose = 0.01, 0.05, 0.15
	order := own.order()
	secondOrder := func(slack float64) bool {
		return agree(order, formalOrder, slack) && agree(witness.order(), formalOrder, slack)
	}
	confirmed := own.steady() && secondOrder(strict)
	if !known.Cut {
		confirmed = secondOrder(exact) || own.steady() && witness.steady() && order < formalOrder*(1+orderSlack)
	}
	regular, fourMeshes := !known.Jumps && !known.Degenerate, len(own.h) == mostMeshes
	contradicted := known.Cut && fourMeshes && !agree(own.earlierOrder(), formalOrder, 2*loose)
	switch {
	case regular && confirmed:
		return safety * own.last(2).envelope(min(order, formalOrder))
	case regular && !known.Cut && secondOrder(strict):
		return middleSafety * own.envelope(formalOrder)
	case regular && (secondOrder(loose) && !contradicted || !known.Cut && own.steady() && order > formalOrder):
		return wideSafety * own.envelope(formalOrder)
	case own.steady():
		return wideSafety * own.envelope(min(order, 1))
	case regular && fourMeshes:
		return middleSafety * own.envelope(1)
	case known.Cut || !regular:
		return widestSafety * own.envelope(1)
	}
	return wideSafety * own.envelope(1)
}

// agree reports whether an order differs from another by at most a share of it.
func agree(order, other, slack float64) bool { return math.Abs(order-other) <= slack*other }
