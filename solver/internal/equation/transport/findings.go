package transport

import (
	"math"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// The reasons that this scheme gives.
const (
	Folded        = "folded"
	MassError     = "mass_error"
	InvertedCells = "inverted_cells"
)

const (
	// Shares of the target that inverted cells cover. Below the first, rounding explains them. Up to the
	// second, the differences do: beside a sharp change of density they invert slivers, by a share of order h.
	roundingShare, foldedShare = 1e-9, 1e-3

	// foldedRatio is how many times the largest eigenvalue must exceed a negative one that is no fold.
	foldedRatio = 1000

	// From the first mass_error a result is doubtful, and from the second it is no transport of these densities.
	largeMassError, wrongMassError = 0.01, 0.1
)

// Finish implements [equation.System].
func (s *System) Finish(end equation.Ending) (equation.Findings, error) {
	form := kernel.Determinant()
	if end.ClampsF {
		form = kernel.SquareRoot()
	}
	last, err := s.diagnose(form)
	if err != nil {
		return equation.Findings{}, err
	}
	found := equation.Findings{Residual: last.Residual, UMin: last.uMin, FMin: last.fMin, Errors: last.errors, Transport: last.figures}
	found.FRoughness = s.roughness
	switch {
	case math.IsNaN(last.Residual):
		found.UMean = math.NaN()
	case !end.Settled:
	case last.folded > foldedShare:
		found.Flaw = equation.Remedyf(Folded, "the map folds, inverting cells that cover %.2g%% of the target", 100*last.folded)
	case last.Low < -last.High/foldedRatio:
		found.Flaw = equation.Remedyf(Folded, "the map folds, as an eigenvalue of the Hessian reaches %.3g", last.Low)
	case math.Abs(last.figures.MassError) > wrongMassError:
		found.Flaw = equation.Remedyf(MassError, "mass_error is %.2g, so the map does not carry the source to the target", last.figures.MassError)
	}
	if math.Abs(last.figures.MassError) > largeMassError {
		found.Doubts = append(found.Doubts, equation.Remedyf(MassError,
			"mass_error is %.2g, so the mesh is too coarse for the densities", last.figures.MassError))
	}
	if last.folded > roundingShare {
		found.Doubts = append(found.Doubts, equation.Remedyf(InvertedCells,
			"u is convex at every node, but the differences invert thin cells that cover %.1g of the target", last.folded))
	}
	return found, nil
}
