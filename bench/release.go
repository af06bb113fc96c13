package main

import (
	"fmt"

	"github.com/masweep/masweep/internal/render/table"
)

// release is the commit whose coordinator is timed beside today's.
const release = "5a67fdc"

// noSlower is the least gain that counts as no loss, given the noise in two medians.
const noSlower = 0.95

// A rematch is a sweep of one job that the release can run too, with the gain that is wanted over it.
type rematch struct {
	name, sweep string
	least       float64
}

func rematches() (all []rematch) {
	for _, n := range meshes {
		smooth := rematch{fmt.Sprint("auto, n = ", n), problem(n, "method: auto"), noSlower}
		if n == 1000 || n == 2047 {
			smooth.least = 1.3
		}
		all = append(all, rematch{fmt.Sprint("lscheme, n = ", n), problem(n, ""), noSlower}, smooth)
	}
	for _, c := range singularCases {
		all = append(all, rematch{c.name, singularSweep(c.params), noSlower})
	}
	const transport = `
problems: {p: {source: %q, target: 1, domain: [-0.5, 0.5, -0.5, 0.5]}}
params: {problem: p, cells: %d}
exclusive: true`
	return append(all,
		rematch{"pcg-amg, n = 500", problem(500, "linear: pcg-amg"), noSlower},
		rematch{"lscheme in 3-D, n = 127", onCube(127, "lscheme"), noSlower},
		rematch{"auto in 3-D, n = 255", onCube(255, "auto"), noSlower},
		rematch{"the published transport test", fmt.Sprintf(transport, published, 1024), noSlower},
		rematch{"a chequered source", fmt.Sprintf(transport, chequers, 512), noSlower},
		rematch{"a disk of light", fmt.Sprintf(transport, diskOfLight, 512), noSlower},
	)
}

// release times both builds in turn, after one run that does not count. In a virtual machine, memory
// that another process has just freed is far cheaper to get, so whichever ran first would lose.
func (b *runner) release() {
	b.exec("git", "archive", "--prefix", release+"/", "--output", b.path("release.tar"), release)
	b.exec("tar", "-x", "-f", b.path("release.tar"), "-C", b.dir)
	b.exec("go", "build", "-C", b.path(release), "-o", b.path("released"), "./cmd/coordinator")
	today := b.coordinator
	defer func() { b.coordinator = today }()

	t := table.Table{Columns: []string{"work", release + ", s", "today, s"}}
	for _, c := range rematches() {
		by := func(program string) func() float64 {
			return func() float64 {
				b.coordinator = program
				return b.solve(c.sweep).Seconds
			}
		}
		by(today)()
		s := b.alternate(by(b.path("released")), by(today))
		t.Add(table.Text(c.name), formatNumber(s[0]), formatNumber(s[1]))
		b.atLeast(release+" / today for "+c.name, s[0]/s[1], c.least)
	}
	b.print(t)
}
