package host

import (
	"context"
	"fmt"
	"log"
	"regexp"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/cluster/coordinator"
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

const (
	lookWhileIdle    = 2 * time.Second
	lookWhileRunning = 5 * time.Second
	repeatAfter      = time.Minute
)

var figures = regexp.MustCompile(`[0-9][0-9.hms]*( [KMG]i?B)?`)

// explain looks less often while jobs are running, since a look takes time from them.
func (e *explainer) explain(running bool, why func() []string) {
	every := lookWhileIdle
	if running {
		every = lookWhileRunning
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
		if !known || text != last.text && time.Since(last.at) > repeatAfter {
			e.log.Print(text)
			last = saidReason{text, time.Now()}
		}
		e.said[key] = last
	}
}

// explainAll explains every sweep that a coordinator in this process is scheduling, and reports
// whether it is still running.
func (e *explainer) explainAll(ctx context.Context, c *coordinator.Coordinator) bool {
	live := FetchLive(ctx, c)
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
				for _, reason := range WhyWaiting(ctx, c.DB(), s, live) {
					reasons = append(reasons, fmt.Sprintf("sweep %q: %s", s.Name, reason))
				}
			}
		}
		return reasons
	})
	return true
}
