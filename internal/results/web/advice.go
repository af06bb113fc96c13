package web

import (
	"context"
	"fmt"

	"github.com/masweep/masweep/internal/results/report"
	"github.com/masweep/masweep/store"
)

// advice is a warning, with the command that it suggests, if any.
type advice struct {
	report.Advice
	Command string
}

func (s *Server) advise(ctx context.Context, summary store.Summary) (list []advice, err error) {
	found, err := report.Advise(ctx, s.db, summary.InFile())
	for _, a := range found {
		list = append(list, advice{a, s.rerunCommand(summary.Name, a.Rerun)})
	}
	return list, err
}

func (s *Server) rerunCommand(sweep string, flags []string) string {
	if flags == nil {
		return ""
	}
	return s.o.Suggest("rerun", sweep, flags...)
}

// adviceBySweep holds the advice on each sweep, by its name.
type adviceBySweep map[string][]advice

// adviseAll returns the advice on every sweep, or nil while it is first being worked out. The
// sweeps share one entry of the cache, since the overview needs them all.
func (s *Server) adviseAll(ctx context.Context) (adviceBySweep, error) {
	sweeps, err := s.db.Sweeps(context.WithoutCancel(ctx)) // ctx bounds only the wait for the advice
	if err != nil {
		return nil, err
	}
	now := dataVersion{final: true}
	for _, summary := range sweeps {
		own, err := s.versionOf(ctx, summary)
		if err != nil {
			return nil, err
		}
		now = dataVersion{fmt.Sprintln(now.state, summary.ID, own.state), now.final && own.final}
	}
	all, err := s.advice.get(ctx, "", now, func(ctx context.Context) (all adviceBySweep, err error) {
		all = adviceBySweep{}
		for _, summary := range sweeps {
			if all[summary.Name], err = s.advise(ctx, summary); err != nil {
				return nil, err
			}
		}
		return all, nil
	})
	if all == nil {
		return nil, err
	}
	return *all, err
}
