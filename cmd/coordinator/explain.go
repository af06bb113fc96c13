package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/store"
)

// explainer logs why jobs wait: each reason when it appears, and once a minute while its figures change.
type explainer struct {
	log    *log.Logger
	looked time.Time
	said   map[string]saidReason // by the reason without its figures
}

type saidReason struct {
	text string
	at   time.Time
}

var figures = regexp.MustCompile(`[0-9][0-9.hms]*( [KMG]i?B)?`)

// explain looks less often while jobs are running, since a look takes time from them.
func (e *explainer) explain(running bool, why func() []string) {
	every := 2 * time.Second
	if running {
		every = 5 * time.Second
	}
	if e.looked.IsZero() { // give workers a moment to join
		e.looked = time.Now()
	}
	if time.Since(e.looked) < every {
		return
	}
	before := e.said
	e.looked, e.said = time.Now(), map[string]saidReason{}
	for _, text := range why() {
		key := figures.ReplaceAllString(text, "")
		if _, twice := e.said[key]; twice {
			continue
		}
		last, known := before[key]
		if !known || text != last.text && time.Since(last.at) > time.Minute {
			e.log.Print(text)
			last = saidReason{text, time.Now()}
		}
		e.said[key] = last
	}
}

// explainAll explains every sweep that a coordinator in this process is scheduling, and reports
// whether it is still running.
func (e *explainer) explainAll(ctx context.Context, c *coordinator.Coordinator) bool {
	live := fetchLive(ctx, c)
	if live == nil {
		return false
	}
	if len(live.Sweeps) == 0 || live.Blocked != "" { // the writer logs what it waits for
		*e = explainer{log: e.log}
		return true
	}
	running := slices.ContainsFunc(live.Workers, func(w coordinator.WorkerState) bool { return w.Running > 0 })
	e.explain(running, func() (reasons []string) {
		sweeps, err := c.DB().Sweeps(ctx)
		if err != nil && ctx.Err() == nil {
			return []string{fmt.Sprintf("cannot tell why jobs wait: %v", err)}
		}
		for _, s := range sweeps {
			if _, scheduled := live.Sweep(s.ID); scheduled {
				for _, reason := range whyWaiting(ctx, c.DB(), s, live) {
					reasons = append(reasons, fmt.Sprintf("sweep %q: %s", s.Name, reason))
				}
			}
		}
		return reasons
	})
	return true
}

// remote is a client whose commands say why they wait, if the coordinator is slow to answer.
type remote struct{ coordinator.Client }

func (a *app) remote() remote { return remote{a.client()} }

func (r remote) Submit(ctx context.Context, s coordinator.Submission) (store.Plan, error) {
	defer r.explainWait(ctx)()
	return r.Client.Submit(ctx, s)
}

func (r remote) Rerun(ctx context.Context, rerun coordinator.Rerun) (store.RerunPlan, error) {
	defer r.explainWait(ctx)()
	return r.Client.Rerun(ctx, rerun)
}

func (r remote) explainWait(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		for said := ""; pause(ctx, time.Second) == nil; {
			live := fetchLive(ctx, r.Client)
			if live == nil || ctx.Err() != nil {
				continue
			}
			reason := live.WhyBlocked()
			if reason == "" && live.Storing != "" {
				reason = fmt.Sprintf("The coordinator is storing the jobs of %s.", live.Storing)
			}
			if reason != "" && reason != said {
				fmt.Fprintln(os.Stderr, reason, "This command waits for it.")
				said = reason
			}
		}
	})
	return func() {
		cancel()
		watching.Wait()
	}
}
