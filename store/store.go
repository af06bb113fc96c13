// Package store keeps sweeps, jobs and results in one SQLite file.
//
// Any number of programs may read the file through a [DB], also during a run. One at a time holds
// the [Writer], which moves jobs between states:
//
//	           start             result
//	queued ------------> running --------> done
//	 ^  ^   lost, or        |  \
//	 |  +-- interrupted ----+   +--------> failed, cancelled
//	 +------------- rerun, from done, failed or cancelled
//
// The views results, history, attempts, convergence, sweeps and outputs are the public schema.
package store

import (
	"errors"
	"fmt"
	"time"
)

// State is what the system has done with a job, as opposed to what the mathematics did.
type State string

// The states of a job in a sweep.
const (
	Queued    State = "queued"
	Running   State = "running"
	Done      State = "done"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

var (
	// ErrInput matches, by errors.Is, every error that the caller's input caused: a file that
	// is not a masweep database, an unknown sweep, bad SQL.
	ErrInput = errors.New("bad input")

	// ErrLocked is returned by [OpenWriter] while another Writer holds the database.
	ErrLocked = errors.New("another coordinator holds the database")
)

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error      { return e.error }

func inputErrorf(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

// timestamp has a fixed width, so that text order is time order.
func timestamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000000Z") }
