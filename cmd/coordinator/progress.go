package main

import (
	"fmt"
	"log"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/store"
)

// progress draws a bar on a terminal, and anywhere else prints plain lines at growing intervals.
type progress struct {
	log      *log.Logger
	began    time.Time
	terminal bool

	bars    *mpb.Progress
	bar     *mpb.Bar
	caption atomic.Pointer[string]

	solveLine *mpb.Bar // below the bar, from when there is first a long solve to show
	solve     atomic.Pointer[string]

	printed time.Time
	line    string
}

func newProgress(logger *log.Logger) *progress {
	now := time.Now()
	return &progress{
		log: logger, began: now, printed: now,
		terminal: term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb",
	}
}

func (p *progress) show(s store.Summary, live *coordinator.Live) {
	caption := fmt.Sprintf("%d/%d done, %d running", s.Done, s.Jobs(), s.Running)
	if s.Failed > 0 {
		caption += fmt.Sprintf(", %d failed", s.Failed)
	}
	if state, _ := live.Sweep(s.ID); state.ETA > 0 {
		caption += ", ETA " + formatETA(state.ETA)
	}
	var solve string
	if longest, _ := live.LongestSolves(s.ID, 1); len(longest) > 0 {
		solve = longest[0].String()
	}
	if p.terminal {
		p.draw(s, caption, solve)
		return
	}
	if solve != "" {
		caption += "; " + solve
	}
	if quiet := time.Since(p.printed); quiet >= time.Minute || caption != p.line && quiet >= max(time.Second, time.Since(p.began)/4) {
		p.printed, p.line = time.Now(), caption
		p.log.Print(caption)
	}
}

func (p *progress) draw(s store.Summary, caption, solve string) {
	p.caption.Store(&caption)
	p.solve.Store(&solve)
	if p.bar == nil {
		p.bars = mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(30))
		p.bar = p.bars.AddBar(0, mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return *p.caption.Load() })))
		p.log.SetOutput(p.bars) // lines go above the bar
	}
	if p.solveLine == nil && solve != "" {
		p.solveLine = p.bars.New(0, mpb.NopStyle(), mpb.PrependDecorators(decor.Any(func(decor.Statistics) string { return *p.solve.Load() })))
	}
	p.bar.SetTotal(int64(s.Jobs()), false)
	p.bar.SetCurrent(int64(s.Jobs() - s.Left()))
}

func (p *progress) close() {
	if p.bar != nil {
		p.log.SetOutput(os.Stderr)
		p.bar.Abort(true)
		if p.solveLine != nil {
			p.solveLine.Abort(true)
		}
		p.bars.Wait()
	}
}

// formatETA rounds an estimate up to a second or, above an hour, to the nearest minute.
func formatETA(d time.Duration) string {
	if d > time.Hour {
		return strings.TrimSuffix(d.Round(time.Minute).String(), "0s")
	}
	return (d + time.Second - 1).Truncate(time.Second).String()
}
