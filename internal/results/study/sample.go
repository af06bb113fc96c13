package study

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/render/table"
)

// sampleSeries restricts the filter to a few mesh series, which the jobs' hashes pick from all
// over the sweep. It does not restrict the parameters that may differ within a series.
func (s *Study) sampleSeries(ctx context.Context) error {
	if s.options.Where != "" {
		t, err := s.read(ctx, "SELECT count(*) FROM results WHERE "+s.filter.SQL)
		if err != nil || t.Rows[0][0].Int() <= s.options.Limit {
			return err
		}
	}
	const sample = 12
	columns := slices.DeleteFunc(slices.Clone(seriesColumns), func(name string) bool {
		return name == "green_m" || name == "max_iterations"
	})
	query := fmt.Sprintf("SELECT %s FROM results WHERE %s ORDER BY job LIMIT %d", strings.Join(columns, ", "), s.filter.SQL, sample)
	t, err := s.read(ctx, query)
	if err != nil || len(t.Rows) == 0 {
		return err
	}
	var differing, common []int
	for i := range columns {
		if slices.ContainsFunc(t.Rows, func(row []table.Cell) bool { return row[i] != t.Rows[0][i] }) {
			differing = append(differing, i)
		} else {
			common = append(common, i)
		}
	}
	// The columns that differ come first, as they reject a job soonest.
	s.filter.SQL += " AND (false"
	for _, row := range t.Rows {
		s.filter.SQL += " OR true"
		for _, i := range differing {
			s.filter.And(columns[i]+" IS", row[i])
		}
	}
	s.filter.SQL += ")"
	for _, i := range common {
		s.filter.And(columns[i]+" IS", t.Rows[0][i])
	}
	s.partial = true
	return nil
}
