package study

import (
	"cmp"
	"slices"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// A Job is the compact form of a row of results, with its place in its mesh series.
type Job struct {
	ID, CPU    string
	reasons    string // as in the column of that name
	formulas   string // those in which its problem differs from others of the same name
	State      store.State
	Status     solver.Status
	N, Threads int
	Exclusive  bool
	Transport  bool
	H          float64
	values     []uint32              // by Axis.column: the place of its value in the axis's dictionary
	figures    []float64             // in the order of jobFigures; NaN if unknown
	outputs    []float64             // in the order of Study.outputs; NaN if unknown, or nil if all are
	extras     []uint32              // in the order of Study.extras: the place of its value in Study.extraCells
	Coarser    *Job                  // if it converged: the next coarser mesh of its series that did
	finest     *Job                  // if it converged and its series has limits: the finest mesh that did
	limits     []stats.Extrapolation // by quantity; nil without two coarser meshes
}

// Figure returns the job's value of one of jobFigures.
func (j *Job) Figure(name string) table.Cell { return j.figure(slices.Index(jobFigureNames, name)) }

func (j *Job) figure(i int) table.Cell {
	value := table.Float(j.figures[i])
	if jobFigures[i].Whole && !value.IsNull() {
		return table.Int(value.Int())
	}
	return value
}

// Converged reports whether the job has a result that met the stop rule.
func (j *Job) Converged() bool { return j.Status == solver.Converged }

// Outcome is the job's status, or its state if it has none.
func (j *Job) Outcome() string { return cmp.Or(string(j.Status), string(j.State)) }

// Seconds returns the time that a job took.
func Seconds(j *Job) table.Cell { return j.Figure("seconds") }
