package sweep

import (
	"bytes"
	"strconv"
	"strings"
)

// largeDocument is the number of nodes past which a tree costs too much to build only to count jobs.
const largeDocument = 100_000

// census gathers during a [survey] a lower bound on the jobs: the cases, times the repeats, times
// the length of each list under params that no case can replace.
type census struct {
	section, param string // the keys under way at depths 1 and 2
	cases, repeats int
	lengths        map[string]int  // of the lists under params
	inCases        map[string]bool // keys as written
	opaque         bool            // the cases may set any key
}

func newCensus() census { return census{lengths: map[string]int{}, inCases: map[string]bool{}} }

func bareKey(written string) string {
	return entry{name: keyName(strings.Trim(written, "\"' \t"))}.identity()
}

func (c *census) key(depth int, written []byte) {
	switch {
	case depth == 1:
		c.section = bareKey(string(written))
	case depth == 2 && c.section == "params":
		c.param = bareKey(string(written))
	case c.section == "cases" && !c.opaque && !c.inCases[string(written)]:
		c.inCases[string(written)] = true
		c.opaque = len(c.inCases) > maxKeys
	}
}

// items adds to the length of the list at a depth.
func (c *census) items(depth, count int) {
	if depth == 2 && c.section == "cases" {
		c.cases += count
	} else if depth == 3 && c.section == "params" && c.param != "<<" {
		c.lengths[c.param] += count
	}
}

// scalar takes a line from the start of a key, a value or an alias.
func (c *census) scalar(depth int, rest []byte) {
	if c.section == "cases" && rest[0] == '*' {
		c.opaque = true
	} else if c.section == "repeats" && depth == 1 && isDigit(rest[0]) {
		if end := bytes.IndexAny(rest, ",} \t"); end >= 0 {
			rest = rest[:end]
		}
		c.repeats, _ = strconv.Atoi(string(rest)) // any other spelling counts as one
	}
}

func (c *census) leastJobs() float64 {
	jobs := float64(max(c.cases, 1)) * float64(max(c.repeats, 1))
	if c.opaque {
		return jobs
	}
	for written := range c.inCases {
		delete(c.lengths, bareKey(written))
	}
	for _, length := range c.lengths {
		jobs *= float64(max(length, 1))
	}
	return jobs
}
