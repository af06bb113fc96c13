package sweep

import (
	"context"
	"encoding/binary"
	"hash/maphash"
	"strings"

	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

// Counts says what became of a sweep's combinations. Each counts once for each repeat, so the
// fields add up to the number that is held against [Options.MaxJobs].
type Counts struct {
	Jobs       int
	Excluded   int // matched by exclude
	Impossible int // cannot exist; [Sweep.Conflicts] says why
	Duplicates int // equal to an earlier job once in canonical form
}

// Expand calls yield with each distinct job: case by case, with the last key of the file
// varying fastest and the repeats innermost. It stops at yield's first error, which it
// returns, or when ctx ends. A sweep that leaves no job gives an [*Error] that says why.
//
// Expand may be called again, and from several goroutines.
func (s *Sweep) Expand(ctx context.Context, yield func(Job) error) (Counts, error) {
	e := expansion{Sweep: s, ctx: ctx, yield: yield, seen: newConfigSet()}
	var given point
	visit := e.visit
	for _, g := range s.products {
		given = point{}
		if err := g.each(&given, visit); err != nil {
			return e.counts, err
		}
	}
	if e.counts.Jobs == 0 {
		return e.counts, e.explainEmpty()
	}
	return e.counts, nil
}

type expansion struct {
	*Sweep
	ctx    context.Context
	yield  func(Job) error
	seen   configSet
	counts Counts

	resolved   point
	excludedBy diagnostic.Location // the last rule that matched
}

func (e *expansion) visit(given *point) error {
	if err := e.ctx.Err(); err != nil {
		return err
	}
	p := &e.resolved
	*p = *given
	if p.resolve() != nil {
		e.counts.Impossible += e.repeats
		return nil
	}
	for _, rule := range e.rules {
		if rule.matches(p) {
			e.counts.Excluded += e.repeats
			e.excludedBy = rule.location
			return nil
		}
	}
	config := newConfig(p)
	if !e.seen.add(config) {
		e.counts.Duplicates += e.repeats
		return nil
	}
	for i := range e.repeats {
		if err := e.ctx.Err(); err != nil {
			return err
		}
		if err := e.yield(Job{config, i + 1, e.exclusive}); err != nil {
			return err
		}
		e.counts.Jobs++
	}
	return nil
}

func (e *expansion) explainEmpty() *Error {
	total := diagnostic.WithCommas(e.counts.Excluded + e.counts.Impossible)
	var r diagnostics
	if e.counts.Impossible > 0 {
		at := diagnostic.Location{Source: e.file}
		for _, g := range e.products {
			for _, id := range []param{pN, pDim, pBranch, pMethod, pScheme, pLinear} {
				if i := g.find(id); i >= 0 {
					at = g[i].location
				}
			}
		}
		r.Add(at, "no job is left: %s of %s cannot exist, as %s",
			diagnostic.WithCommas(e.counts.Impossible), total, strings.Join(e.Conflicts(), "; and as "))
	}
	if e.counts.Excluded > 0 {
		r.Add(e.excludedBy, "no job is left: exclude drops %s of %s", diagnostic.WithCommas(e.counts.Excluded), total)
	}
	if r.Count == 0 {
		return errorAt(diagnostic.Location{Source: "sweep"}, "no job is left: the sweep did not come from Parse")
	}
	return &Error{r.Mistakes}
}

// configSet remembers configurations by 96 bits of hash. Among a million, the chance of a
// collision is below 1e-17.
type configSet struct {
	seeds [2]maphash.Seed
	keys  map[configKey]struct{}
}

// configKey is 64 bits of one hash and 32 of another.
type configKey [8 + 4]byte

func newConfigSet() configSet {
	return configSet{[2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}, map[configKey]struct{}{}}
}

// add reports whether c is new.
func (s configSet) add(c Config) bool {
	var key configKey
	binary.LittleEndian.PutUint64(key[:], maphash.String(s.seeds[0], c.text))
	binary.LittleEndian.PutUint32(key[8:], uint32(maphash.String(s.seeds[1], c.text)))
	before := len(s.keys)
	s.keys[key] = struct{}{}
	return len(s.keys) > before
}
