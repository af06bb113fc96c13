package sweep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
)

// Conflicts lists the distinct reasons for which combinations count as [Counts.Impossible].
func (s *Sweep) Conflicts() (reasons []string) {
	var p point
	for _, g := range s.products {
		_ = g.each(new(point), func(given *point) error {
			p = *given
			if err := p.resolve(); err != nil && !slices.Contains(reasons, err.Error()) {
				reasons = append(reasons, err.Error())
			}
			return nil
		})
	}
	return reasons
}

var errTooFine = fmt.Errorf("n can be at most %d in 3-D", solver.MaxN3)

// conflict says why a resolved point cannot be a job.
func (p *point) conflict() error {
	switch transport := p.scheme().IsTransport(); {
	case transport && !p.user.isTransport():
		return fmt.Errorf("scheme %s needs a problem with a source and a target", p.scheme())
	case !transport && p.user.isTransport():
		return fmt.Errorf("a problem with a source and a target cannot use scheme %s", p.scheme())
	}
	if err := p.targetConflict(); err != nil {
		return err
	}
	if p.has(pLinear) && !p.method().Supports(p.linear()) {
		supported := slices.DeleteFunc(slices.Clone(linears), func(l string) bool { return !p.method().Supports(solver.Linear(l)) })
		return fmt.Errorf("method %s cannot use linear %s; it takes %s", p.method(), p.linear(), strings.Join(supported, ", "))
	}
	dim, curved := p.dim(), p.user.curved()
	if dim == 2 && !curved && p.scheme() == solver.Centred {
		return nil
	}
	if dim == 3 && p.values[pN] > solver.MaxN3 {
		return errTooFine
	}
	s := p.settings()
	if err := solver.Conflict(dim, s); err != nil || !curved {
		return err
	}
	return solver.ConflictCurved(s)
}
