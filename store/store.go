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

import "github.com/masweep/masweep/store/internal/dbfile"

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
	ErrInput = dbfile.ErrInput

	// ErrLocked is returned by [OpenWriter] while another Writer holds the database.
	ErrLocked = dbfile.ErrLocked
)

// Explain adds advice to an error that comes from damage to the database at path, or from another
// program's lock on it. It returns any other error, and nil, as it is.
func Explain(path string, err error) error { return dbfile.Explain(path, err) }
