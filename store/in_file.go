package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"fmt"
	"os"
	"strings"

	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// A member is in_file if the sweep's file names it, if a run with --set has named it since the file
// was last edited or run alone, or if a rerun derived it from such a job. The others are older jobs.

// withReruns begins a statement in which the table "named" holds the jobs that a query selects, and
// all that reruns in sweep ?1 derived from them.
func withReruns(jobs string) string {
	return `WITH RECURSIVE reruns(job) AS (
			SELECT job FROM main.replacement WHERE sweep = ?1 AND +original IN (` + jobs + `)
			UNION SELECT r.job FROM reruns CROSS JOIN main.replacement r ON r.sweep = ?1 AND r.original = reruns.job
		), named(job) AS (` + jobs + ` UNION ALL SELECT job FROM reruns) `
}

// returnToFile is the statement that puts the jobs that a query selects, and their reruns, in the file of sweep ?1.
func returnToFile(jobs string) string {
	return withReruns(jobs) + "UPDATE main.member SET in_file = 1 WHERE sweep = ?1 AND job IN named AND NOT in_file"
}

const (
	chosenJobs = "SELECT job FROM chosen"
	namedJobs  = "SELECT j.id FROM main.named_job n CROSS JOIN main.job j ON j.hash = n.hash WHERE n.sweep = ?1"

	// insertNamedJobs takes the sweep and a JSON list of job IDs.
	insertNamedJobs = "INSERT INTO named_job SELECT ?1, value FROM json_each(?2) ORDER BY value"
)

// jobsOfFile returns the IDs of the jobs that a sweep file names. It returns nil for a file that
// cannot run as it is, such as one that leaves its meshes to --set.
func jobsOfFile(ctx context.Context, filename string, text []byte, options sweep.Options) (ids []string) {
	s, err := sweep.Parse(filename, text, options)
	if err != nil {
		return nil
	}
	_, err = s.Expand(ctx, func(job sweep.Job) error {
		ids = append(ids, job.ID())
		return nil
	})
	if err != nil {
		return nil
	}
	return ids
}

// jobsWithoutOverrides is jobsOfFile for the file of s.
func jobsWithoutOverrides(ctx context.Context, s *sweep.Sweep) []string {
	return jobsOfFile(ctx, s.Name+".yaml", []byte(s.Text), sweep.Options{Files: s.FilesByPath()})
}

func dataHashes(s *sweep.Sweep) (hashes []string) {
	for _, file := range s.Files() {
		hashes = append(hashes, file.Hash)
	}
	return hashes
}

// An edition is a digest of the jobs that a file names or, if it cannot run alone, of its text and data.
const (
	editionOfJobs = "jobs "
	editionOfText = "text "
)

func editionOf(s *sweep.Sweep, ownJobs []string) string {
	kind, parts := editionOfJobs, ownJobs
	if ownJobs == nil {
		kind, parts = editionOfText, append(dataHashes(s), s.Text)
	}
	return fmt.Sprintf("%s%x", kind, sha256.Sum256([]byte(strings.Join(parts, ""))))
}

// markInFile sets in_file after a run of s has chosen its jobs. The file by itself names ownJobs.
// With --set, jobs become older only if the file was edited too.
func (t *txn) markInFile(sweepID int64, s *sweep.Sweep, ownJobs []string) {
	var previous string
	t.Query("SELECT coalesce(edition, '') FROM sweep WHERE id = ?", sweepID).Scan(&previous)
	edition := editionOf(s, ownJobs)
	if ownJobs == nil && strings.HasPrefix(previous, editionOfJobs) {
		// The file may still name all that it did, and only pass the limit on jobs.
		t.ExecInterruptible(returnToFile(chosenJobs), sweepID)
		return
	}
	t.Exec("UPDATE sweep SET edition = ? WHERE id = ?", edition, sweepID)
	t.ExecInterruptible("DELETE FROM named_job WHERE sweep = ?", sweepID)

	overridden := len(s.Set) > 0
	edited := previous != "" && previous != edition
	if overridden && !edited {
		t.ExecInterruptible(returnToFile(chosenJobs), sweepID)
	} else {
		t.ExecInterruptible(withReruns(chosenJobs)+`UPDATE member SET in_file = NOT in_file
			WHERE sweep = ?1 AND in_file <> (job IN chosen OR job IN reruns)`, sweepID)
	}
	if overridden {
		t.ExecInterruptible(insertNamedJobs, sweepID, sqltx.JSONList(ownJobs))
		t.ExecInterruptible(returnToFile(namedJobs), sweepID)
	}
}

// sparedJobs returns the jobs that are not in_file although the sweep's file names them, on disk or as
// last run, with their reruns. It counts the older jobs among them; the others are not members.
func sparedJobs(ctx context.Context, q sqltx.Querier, s Summary) (jobs []int64, older int, err error) {
	var ids []string
	if info, err := os.Stat(s.File); err == nil && info.Mode().IsRegular() {
		if text, err := sweep.ReadFile(s.File); err == nil { // otherwise the file as last run decides
			ids = jobsOfFile(ctx, s.File, text, sweep.Options{Path: s.File})
		}
	}
	const onDisk = "SELECT j.id FROM json_each(?2) e CROSS JOIN job j ON j.hash = e.value"
	err = sqltx.ForEachRow(ctx, q, func(rows *sql.Rows) error {
		var job int64
		var isOlder bool
		err := rows.Scan(&job, &isOlder)
		jobs = append(jobs, job)
		if isOlder {
			older++
		}
		return err
	}, withReruns(onDisk+" UNION ALL "+namedJobs)+`SELECT DISTINCT n.job, m.job IS NOT NULL
		FROM named n LEFT JOIN member m ON m.sweep = ?1 AND m.job = n.job WHERE m.in_file IS NOT 1`, s.ID, sqltx.JSONList(ids))
	return jobs, older, err
}
