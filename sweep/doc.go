// Package sweep turns a sweep file into validated, canonical jobs.
//
// [Parse] checks a whole file and counts its jobs, and [Sweep.Expand] streams them. A job is
// its content: two spellings of one configuration, in any files, give the same [Job.ID].
// Every mistake in a user's input is reported as an [*Error].
//
// The file format is described in docs/sweeps.md, and formulas in docs/problems.md.
package sweep
