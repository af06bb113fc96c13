package main

import "fmt"

// release is the commit whose coordinator is timed beside today's.
const release = "5a67fdc"

// noise is the ratio of two medians up to which they count as equal.
const noise = 1.05

func (b *runner) buildRelease() {
	b.exec("git", "archive", "--prefix", release+"/", "--output", b.path("release.tar"), release)
	b.exec("tar", "-x", "-f", b.path("release.tar"), "-C", b.dir)
	b.exec("go", "build", "-C", b.path(release), "-o", b.path("released"), "./cmd/coordinator")
}

// released returns a measurement of the seconds of a solve by the release.
func (b *runner) released(run func() solve) func() float64 {
	return func() float64 {
		today := b.coordinator
		b.coordinator = b.path("released")
		defer func() { b.coordinator = today }()
		return run().Seconds
	}
}

func (b *runner) noSlower(what string, today, released float64) {
	b.atMost(fmt.Sprintf("today / %s for %s", release, what), today/released, noise)
}
