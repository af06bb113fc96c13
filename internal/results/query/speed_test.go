package query_test

import (
	"io"
	"math"
	"testing"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/query"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/internal/results/study/studytest"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// manyDomes has 200,000 jobs in 50,000 series.
const manyDomes = `
problems: {dome: {f: k + m*x, boundary: 0}}
params: {problem: dome, k: {from: 1, to: 250, step: 1}, m: {from: 1, to: 200, step: 1}, cells: [8, 16, 32, 64]}
outputs: {centre: {at: [0.5, 0.5]}}`

func inventMany(b *testing.B) *study.Study {
	parsed, err := sweep.Parse("s.yaml", []byte(manyDomes), sweep.Options{})
	studytest.Must(b, err)
	count := 0.0
	return studytest.Invent(b, manyDomes, 1, func(j sweep.Job, a *store.Attempt) {
		count++
		h, r := j.Config.H(), &a.Result
		r.UMean, r.UMin, r.UpdateNorm, r.ResidualMax = math.Pi+h*h+1e-12*count, -math.Sqrt(count), 1e-13/count, 1e-9/count
		r.ErrorMax, r.ErrorL2 = math.NaN(), math.NaN()
		r.OutputValues = []sweep.OutputValue{{Definition: parsed.Outputs[0].Definition, Value: r.UMean / 3}}
	})
}

func BenchmarkLargeStudy(b *testing.B) {
	s := inventMany(b)
	for _, columns := range []string{"k, m, cells, centre_limit, centre_verdict", "*"} {
		b.Run("select "+columns, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				result, err := query.Run(b.Context(), s.DB, "select "+columns+" from study", query.Options{})
				studytest.Must(b, err)
				studytest.Must(b, table.Stream(io.Discard, table.CSV, result.Rows))
				result.Close()
			}
		})
	}
	b.Run("table", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			all, err := study.Load(b.Context(), s.DB, s.Sweep, study.Options{})
			studytest.Must(b, err)
			sheet, err := all.Table(b.Context(), table.CSV, 0)
			studytest.Must(b, err)
			studytest.Must(b, sheet.Write(io.Discard, table.CSV))
		}
	})
}
