package sweep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/base/raster"
	"github.com/masweep/masweep/solver"
)

// A density is a problem's f, source or target in a problem of its own. So it is judged once for each value
// of the constants that it uses, whatever else a sweep varies.
type density struct {
	compiled
	fault     memo[error]
	scheme    memo[solver.Scheme]
	conflicts []memo[error] // by scheme
}

// needsJudging reports whether the values of a problem's i-th file decide anything about its jobs.
func needsJudging(f *solver.Formulas, i int) bool { return i == targetKey || *fileFormula(f, i) != "" }

// newDensity returns the one for the i-th of fileKeys. It is nil if there is nothing to judge, or the file's values are not at hand.
func newDensity(f solver.Formulas, i int, file *imageFile, given []string) (*density, error) {
	alone := solver.Formulas{Domain: f.Domain, TargetDomain: f.TargetDomain, Source: "1", Target: "1"}
	if i == fKey {
		alone = solver.Formulas{Domain: f.Domain, Boundary: "0"}
	}
	switch {
	case i == targetKey && f.Target != "":
		alone.Target = f.Target
	case file == nil || file.thumbnail == nil || !needsJudging(&f, i):
		return nil, nil
	default:
		*formulaOf(&alone, fileKeys[i]) = ""
		*fileFormula(&alone, i) = *fileFormula(&f, i)
		*fileImage(&alone, i) = file.thumbnail // which has the file's extremes
		if file.pixels != nil {
			*fileImage(&alone, i) = file.pixels
		}
	}
	family, err := alone.CompileWith(given...)
	if err != nil {
		return nil, err
	}
	return &density{compiled: newCompiled(family), conflicts: make([]memo[error], len(schemes))}, nil
}

// usualScheme is the default where the target plays no part, and the scheme that a canonical form leaves out.
func (p *point) usualScheme() float64 {
	if p.user.isTransport() {
		return index(schemes, solver.TransportSchemes()[0])
	}
	return index(schemes, solver.Centred)
}

// target returns nil unless the point has a target that can be judged.
func (p *point) target() *density {
	if p.user == nil {
		return nil
	}
	return p.user.densities[targetKey]
}

func defaultScheme(p point) float64 {
	target := p.target()
	if target == nil {
		return p.usualScheme()
	}
	return index(schemes, target.scheme.get(target.compiled, &p, solver.DefaultScheme))
}

// shapesTarget reports whether an axis can change the target of one of the product's problems.
func (g crossProduct) shapesTarget(a *axis) bool {
	return slices.ContainsFunc(g.problems(), func(user *userProblem) bool {
		if user == nil || user.densities[targetKey] == nil {
			return false
		}
		target := user.densities[targetKey]
		if a.param == pConstant {
			return slices.ContainsFunc(target.names, func(c solver.Constant) bool { return c.Name == a.name })
		}
		return slices.Contains(target.params, a.param) || a.param == pL && slices.Contains(target.params, pEps)
	})
}

// targetConflict says why a resolved point's scheme cannot take its target's file.
func (p *point) targetConflict() error {
	target := p.target()
	if target == nil || p.user.files[targetKey] == nil || target.formulaFault(p) != nil { // that is an error, and no conflict
		return nil
	}
	scheme := p.scheme()
	return target.conflicts[int(p.values[pScheme])].get(target.compiled, p, func(problem solver.Problem) error {
		return solver.CheckImages(problem, scheme)
	})
}

// formulaFault says why the formula of the density's file gives no fit values at a point, whatever its scheme.
func (d *density) formulaFault(p *point) error {
	return d.fault.get(d.compiled, p, func(problem solver.Problem) error { return solver.CheckImages(problem, "") })
}

// checkFileFormulas says which of a resolved point's files has a formula that gives no fit values, and why.
func (p *point) checkFileFormulas() (key string, err error) {
	if p.user == nil || !p.user.hasFileFormula {
		return "", nil
	}
	for i, d := range p.user.densities {
		if d == nil {
			continue
		}
		if err := d.formulaFault(p); err != nil {
			return fileKeys[i], fmt.Errorf("problem %s%s: %w", p.user.name, d.describeValues(p), err)
		}
	}
	return "", nil
}

func (c compiled) describeValues(p *point) string {
	var parts []string
	for i, v := range c.appendValues(nil, p) {
		parts = append(parts, fmt.Sprintf("%s = %g", c.names[i].Name, v))
	}
	if parts == nil {
		return ""
	}
	return ", with " + strings.Join(parts, ", ")
}

// checkFileFormulas reports the first job for which a file's formula gives no fit values.
func (d *builder) checkFileFormulas(r *reader) {
	if !slices.ContainsFunc(r.scope.userProblems, func(user *userProblem) bool { return user.hasFileFormula }) {
		return
	}
	d.anyPoint(func(p *point) bool {
		if d.excludes(p) {
			return false
		}
		key, err := p.checkFileFormulas()
		if err != nil {
			r.Add(p.user.locations[key+formulaSuffix], "%v", err)
		}
		return err != nil
	})
}

// withValues returns the definition of a parsed job with the values of those files that decide its defaults.
func (m *Images) withValues(d *definition) (*definition, error) {
	return m.definitions.get(strings.Join(d.constants, ",")+d.text, func() (*definition, error) {
		f, files := d.family.Formulas(), d.files
		for i, file := range d.files {
			if file == nil || !needsJudging(&f, i) {
				continue
			}
			image, err := m.get(file)
			if err != nil {
				return nil, file.failure(i, err)
			}
			files[i] = new(*file)
			files[i].thumbnail = raster.SummariseImage(image).Thumbnail
			if *fileFormula(&f, i) != "" {
				files[i].pixels = image
			}
		}
		return newDefinition(f, files, d.constants...)
	})
}
