package study

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// threadRange returns the fewest and the most threads that the jobs ran on.
func threadRange(jobs []*Job) (fewest, most int) {
	byThreads := func(a, b *Job) int { return a.Threads - b.Threads }
	return slices.MinFunc(jobs, byThreads).Threads, slices.MaxFunc(jobs, byThreads).Threads
}

// threads returns the threads of a row's repeats. If those differ, people get their range and programs nothing.
func (r row) threads(data bool) table.Cell {
	fewest, most := threadRange(r)
	switch {
	case r[0].State != store.Done, data && fewest != most:
		return table.Cell{}
	case fewest == most:
		return table.Int(most)
	}
	return table.Text(fmt.Sprint(fewest, "-", most))
}

// mixesThreads reports whether the repeats of a row have times on different numbers of threads.
func (r row) mixesThreads() bool {
	fewest, most := threadRange(r)
	return r[0].State == store.Done && fewest != most
}

// MixedThreadsNote is for wherever the study's times are shown. It is empty unless one of them is
// the median of repeats that ran on different numbers of threads.
func (s *Study) MixedThreadsNote() string { return s.MixedThreadsNoteOn(s.Jobs) }

// MixedThreadsNoteOn is like MixedThreadsNote, for some of the jobs.
func (s *Study) MixedThreadsNoteOn(jobs []*Job) string {
	mixed := 0
	for _, repeats := range Group(jobs, s.Axes) {
		for _, alike := range Partition(repeats, s.likeness(true)) {
			if row(alike).mixesThreads() {
				mixed++
			}
		}
	}
	if mixed == 0 {
		return ""
	}
	return fmt.Sprintf("Mixed timings: the repeats of %s ran on different numbers of threads. For clean times, set exclusive: true.",
		english.Plural(mixed, "configuration", ""))
}
