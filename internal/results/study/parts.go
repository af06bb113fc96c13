package study

import (
	"cmp"
	"slices"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
)

// A Part is one table of the mesh study on a web page.
type Part struct {
	Title, Caption string
	table.Sheet
}

// Parts divides the summary, with the errors in every norm, into a table of the solves and one for each quantity.
// Each has at most limit rows. It counts the rows that it leaves out.
func (s *Study) Parts(limit int) (parts []Part, omitted int) {
	whole, omitted := s.summary(limit, errorColumns)
	whole.Headings = true
	quantities := s.Quantities()
	owner := func(c table.Column) string {
		if checksDistance(c) {
			return quantities[wassersteinQuantity]
		}
		if slices.Contains(quantities, c.Group) {
			return c.Group
		}
		return ""
	}
	pick := func(title, quantity string) Part {
		p := Part{Title: title, Sheet: whole}
		p.Columns = slices.DeleteFunc(slices.Clone(whole.Columns), func(c table.Column) bool {
			shared := c.Role != table.Value && c.Group == "" // the labels, the mesh, the status and the warning
			return !shared && owner(c) != quantity
		})
		return p
	}
	solves := pick("Iterations and time", "")
	solves.describeSolves()
	parts = append(parts, solves)
	for i, name := range quantities {
		if slices.ContainsFunc(whole.Columns, func(c table.Column) bool { return owner(c) == name }) {
			p := pick(name, name)
			p.describeQuantity(i)
			p.putChecksLast()
			for k, c := range p.Columns {
				p.Columns[k].Name = cmp.Or(c.Short, c.Name) // the title names the quantity, and a phone has no room to repeat it
			}
			parts = append(parts, p)
		}
	}
	return parts, omitted
}

// checksDistance reports whether a column accompanies the Wasserstein distance.
func checksDistance(c table.Column) bool {
	return c.Role == table.Value && (c.Name == "mass_error" || c.Name == lowerBound || c.Name == upperBound)
}

// putChecksLast moves those columns behind the distance and its limit, so that a phone shows these without scrolling.
func (p *Part) putChecksLast() {
	var front, checks, flags []table.Column
	for _, c := range p.Columns {
		switch {
		case checksDistance(c):
			checks = append(checks, c)
		case c.Name == "warning" && c.Role == table.Flag:
			flags = append(flags, c)
		default:
			front = append(front, c)
		}
	}
	p.Columns = slices.Concat(front, checks, flags)
}

func (p *Part) has(name string) bool {
	return slices.ContainsFunc(p.Columns, func(c table.Column) bool { return c.Name == name })
}

// explain adds a sentence to the caption.
func (p *Part) explain(sentence string) {
	if p.Caption != "" {
		p.Caption += " "
	}
	p.Caption += sentence
}

func (p *Part) describeSolves() {
	if slices.ContainsFunc(errorColumns, func(f solver.Figure) bool { return p.has(f.Name) }) {
		p.Title = "Errors, iterations and time"
		p.explain("Errors are measured against the exact solution.")
	}
	if slices.ContainsFunc(errorColumns, func(f solver.Figure) bool { return p.has(f.Order) }) {
		p.explain("An order is ln(e₁/e₂) / ln(h₁/h₂), against the next coarser converged mesh.")
	}
	p.explain("Seconds are the median of any repeats.")
}

// describeQuantity writes the caption of the study's i-th quantity, whose name is the title.
func (p *Part) describeQuantity(i int) {
	switch i {
	case MeanQuantity:
		p.explain("The mean of u.")
	case wassersteinQuantity:
		p.explain("The Wasserstein distance W₂.")
		if p.has(lowerBound) {
			p.explain("Its bounds are rounded outwards.")
		}
	}
	judged := p.has(p.Title + "_verdict")
	switch {
	case p.has(p.Title + "_limit"):
		p.explain("The limit at h = 0 comes from a mesh and the two before it. The error bar is that of both the value and the limit.")
	case !judged:
		p.explain("A limit needs values on three converged meshes.")
	}
	if judged {
		p.explain("Trust a limit only if its verdict is asymptotic or settled.")
	}
}
