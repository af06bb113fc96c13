package solver

import (
	"fmt"
	"math"

	"github.com/masweep/masweep/solver/internal/equation/transport"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	// Shares of the target that inverted cells cover. Below the first, rounding explains them. Up to the
	// second, the differences do: beside a sharp change of density they invert slivers, by a share of order h.
	roundingShare, foldedShare = 1e-9, 1e-3

	largeMassError = 0.01
)

func (v *solve) setUpTransport(u grid.Grid, threads *team.Team, arena *grid.Arena) error {
	sys, err := transport.New(v.problem, u, threads, arena)
	if err == nil {
		v.sys, v.solution, v.finish = sys, sys.Nodes, func(r *Result, flaw string) error { return v.finishTransport(sys, r, flaw) }
	}
	return err
}

func (v *solve) finishTransport(sys *transport.System, r *Result, flaw string) error {
	form := kernel.Determinant()
	if v.settings.Method.declaration().clampsF {
		form = kernel.SquareRoot()
	}
	last, err := sys.Diagnose(form)
	if err != nil {
		return err
	}
	r.ResidualMax, r.UMin, r.FMin, r.Wasserstein, r.MassError = last.Residual, last.UMin, last.FMin, last.Wasserstein, last.MassError
	r.ErrorMax, r.ErrorL2, r.ErrorH1, r.ErrorH2 = last.Errors.Max, last.Errors.L2, last.Errors.H1, last.Errors.H2
	switch {
	case math.IsNaN(last.Residual):
		if r.UMean = math.NaN(); r.settled() {
			r.Status = Diverged
		}
	case !r.settled():
	case last.Folded > foldedShare:
		r.Status, flaw = WrongBranch, fmt.Sprintf("the map folds, inverting cells that cover %.2g%% of the target", 100*last.Folded)
	case last.Low < -last.High/1000:
		r.Status, flaw = WrongBranch, fmt.Sprintf("the map folds, as an eigenvalue of the Hessian reaches %.3g", last.Low)
	}
	var doubts []remark
	if math.Abs(last.MassError) > largeMassError {
		doubts = append(doubts, remarkf(ReasonMassError, "mass_error is %.2g, so the mesh is too coarse for the densities: %s", last.MassError, ReasonMassError.Remedy()))
	}
	if last.Folded > roundingShare {
		doubts = append(doubts, remarkf(ReasonInvertedCells, "u is convex at every node, but the differences invert thin cells that cover %.1g of the target: %s", last.Folded, ReasonInvertedCells.Remedy()))
	}
	v.explain(r, flaw, nil, doubts)
	return nil
}
