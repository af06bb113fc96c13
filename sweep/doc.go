// Package sweep turns a sweep file into validated, canonical jobs.
//
// [Parse] checks a whole file and counts its jobs, and [Sweep.Expand] streams them. A job is
// its content: two spellings of one configuration, in any files, give the same [Job.ID].
// Every mistake in a user's input is reported as an [*Error].
//
// This package holds the parameters, the meaning of a file's keys, and expansion. What needs no
// knowledge of them lies in its internal folder: encodings, YAML, numbers and ranges, durations,
// sampling, the conditions of exclude, and the wording of mistakes.
//
// The file format is described in docs/sweeps.md, and formulas in docs/problems.md.
package sweep
