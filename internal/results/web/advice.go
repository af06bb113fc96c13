package web

import (
	"context"
	"fmt"

	"github.com/masweep/masweep/internal/results/advice"
)

// suggestion is a piece of advice, with the command that it suggests, if any.
type suggestion struct {
	advice.Advice
	Command string
}

func (s *Server) withCommands(sweep string, advised []advice.Advice) (list []suggestion) {
	for _, a := range advised {
		shown := suggestion{Advice: a}
		if a.Rerun != nil {
			shown.Command = s.o.Suggest("rerun", sweep, a.Rerun...)
		}
		list = append(list, shown)
	}
	return list
}

// adviceBySweep holds the advice on each sweep, by its name.
type adviceBySweep map[string][]suggestion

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
	all, err := s.advice.get(ctx, "", now, func(ctx context.Context) (adviceBySweep, error) {
		all := adviceBySweep{}
		for _, summary := range sweeps {
			advised, err := advice.OnSweep(ctx, s.db, summary.InFile())
			if err != nil {
				return nil, err
			}
			all[summary.Name] = s.withCommands(summary.Name, advised)
		}
		return all, nil
	})
	if all == nil {
		return nil, err
	}
	return *all, err
}
