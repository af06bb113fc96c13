package host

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
		caption += ", ETA " + FormatETA(state.ETA)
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
	if p.due(caption) {
		p.printed, p.line = time.Now(), caption
		p.log.Print(caption)
	}
}

// due reports whether to print a line: a new one once the run has grown by a share of its age, and any after a long silence.
func (p *progress) due(caption string) bool {
	const shortestGap, longestGap, shareOfAge = time.Second, time.Minute, 4
	quiet := time.Since(p.printed)
	if quiet >= longestGap {
		return true
	}
	return caption != p.line && quiet >= max(shortestGap, time.Since(p.began)/shareOfAge)
}

func (p *progress) draw(s store.Summary, caption, solve string) {
	p.caption.Store(&caption)
	p.solve.Store(&solve)
	if p.bar == nil {
		const barWidth = 30
		p.bars = mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(barWidth))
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

// FormatETA rounds an estimate up to a second or, above an hour, to the nearest minute.
func FormatETA(d time.Duration) string {
	if d > time.Hour {
		return strings.TrimSuffix(d.Round(time.Minute).String(), "0s")
	}
	return (d + time.Second - 1).Truncate(time.Second).String()
}
