package store

import (
	"cmp"
	"context"

	"github.com/masweep/masweep/store/internal/dbfile"
	"github.com/masweep/masweep/store/internal/sqltx"
)

// Part is what to remove of a sweep.
type Part string

// The parts of a sweep.
const (
	OlderJobs  Part = "older jobs" // those that are not in_file, unless [Summary.File] now names them again
	Solutions  Part = "solutions"
	WholeSweep Part = "sweep"
)

// Removal describes what removing a part of a sweep takes away.
type Removal struct {
	Sweep string
	Part  Part
	File  string // as in [Summary]

	Jobs       int // that leave the sweep or, for Solutions, have a saved solution
	Unfinished int // of Jobs, queued or running
	Shared     int // of Jobs, whose data another sweep keeps
	Solutions  int // that are deleted
	NamedAgain int // older jobs that stay, since File has been edited to name them
}

// members returns the SQL condition for the members m of sweep ?1 that the part affects, and the
// one for those whose data another sweep keeps. ?2 is a JSON list of jobs to spare.
func (p Part) members() (affected, shared string) {
	const candidates = "m.sweep = ?1 AND m.job NOT IN (SELECT value FROM json_each(?2))"
	switch p {
	case OlderJobs:
		return candidates + " AND NOT m.in_file", keptElsewhere("m.job", "true")
	case Solutions:
		return candidates + " AND m.job IN (SELECT job FROM solution)", keptElsewhere("m.job", "(save_solution OR file_saves_solution)")
	case WholeSweep:
		return candidates, keptElsewhere("m.job", "true")
	}
	return candidates + " AND false", "false"
}

// keptElsewhere is the SQL condition that a sweep other than ?1, which meets a condition, has the
// job, or has a file that names its result.
func keptElsewhere(job, condition string) string {
	others := "(SELECT id FROM sweep WHERE id <> ?1 AND " + condition + ")"
	return `(EXISTS (SELECT 1 FROM member o INDEXED BY member_by_job WHERE o.job = ` + job + ` AND +o.sweep IN ` + others + `)
		OR EXISTS (SELECT 1 FROM job k CROSS JOIN named_job n ON n.hash = k.hash
			WHERE k.id = ` + job + ` AND k.result IS NOT NULL AND n.sweep IN ` + others + `))`
}

// PlanRemoval counts what [Writer.Remove] would take away.
func (db *DB) PlanRemoval(ctx context.Context, sweep Summary, part Part) (Removal, error) {
	removal, _, err := planRemoval(ctx, db.reader, sweep, part)
	return removal, err
}

// planRemoval also returns the list of jobs to spare, for [Part.members].
func planRemoval(ctx context.Context, q sqltx.Querier, sweep Summary, part Part) (r Removal, spare string, err error) {
	var spared []int64
	var namedAgain int
	if part == OlderJobs {
		if spared, namedAgain, err = sparedJobs(ctx, q, sweep); err != nil {
			return r, "", err
		}
	}
	r = Removal{Sweep: sweep.Name, Part: part, File: sweep.File, NamedAgain: namedAgain}
	spare = sqltx.JSONList(spared)
	affected, shared := part.members()
	err = q.QueryRowContext(ctx, `SELECT count(*), count(*) FILTER (WHERE state IN ('queued', 'running')), count(*) FILTER (WHERE `+shared+`),
		count(*) FILTER (WHERE EXISTS (SELECT 1 FROM solution WHERE job = m.job) AND NOT `+shared+`)
		FROM member m WHERE `+affected, sweep.ID, spare).Scan(&r.Jobs, &r.Unfinished, &r.Shared, &r.Solutions)
	return r, spare, err
}

// Remove carries out a plan of [DB.PlanRemoval], and keeps what another sweep shares. It refuses
// if more jobs would go than planned, since the user has not agreed to that; only the solutions
// of a running sweep may grow in number. [Writer.Compact] then frees the space.
func (w *Writer) Remove(ctx context.Context, plan Removal) (removed Removal, err error) {
	sweep, err := w.Sweep(ctx, plan.Sweep)
	if err != nil {
		return removed, err
	}
	sweep.File = cmp.Or(plan.File, sweep.File)
	err = w.transactUnchecked(ctx, func(t *txn) error {
		var spare string
		if removed, spare, err = planRemoval(ctx, w.file.Conn(), sweep, plan.Part); err != nil {
			return err
		}
		affected, shared := plan.Part.members()
		if plan.Part == Solutions {
			t.ExecInterruptible("DELETE FROM solution WHERE job IN (SELECT job FROM member m WHERE "+affected+" AND NOT "+shared+")",
				sweep.ID, spare)
			if sweep.Left() == 0 {
				// The sweep gives up its claim, so that the last sweep to share a solution can delete it.
				t.Exec("UPDATE sweep SET save_solution = 0, file_saves_solution = 0 WHERE id = ?", sweep.ID)
			}
			return nil
		}
		if removed.Jobs > plan.Jobs {
			return dbfile.InputErrorf("sweep %q has changed meanwhile, so nothing was removed; give the command again", sweep.Name)
		}
		t.Exec("DELETE FROM chosen")
		t.ExecInterruptible("INSERT INTO chosen SELECT job FROM member m WHERE "+affected, sweep.ID, spare)
		t.removeChosenMembers(sweep.ID)
		if plan.Part == WholeSweep {
			t.ExecInterruptible("DELETE FROM replacement WHERE sweep = ?", sweep.ID)
		}
		t.removeUnusedJobs(sweep.ID, spare)
		if plan.Part == WholeSweep {
			t.removeSweep(sweep.ID)
		}
		t.reconcileAttempts()
		return nil
	})
	return removed, err
}

// removeChosenMembers takes the chosen jobs out of a sweep, with its links to them.
func (t *txn) removeChosenMembers(sweep int64) {
	t.ExecInterruptible("DELETE FROM member WHERE sweep = ? AND job IN chosen", sweep)
	t.ExecInterruptible("DELETE FROM replacement WHERE sweep = ? AND (+job IN chosen OR +original IN chosen)", sweep)
	t.ExecInterruptible(`UPDATE member SET rerun_of = (SELECT min(original) FROM replacement r WHERE r.sweep = ?1 AND r.job = member.job)
		WHERE sweep = ?1 AND rerun_of IN chosen`, sweep)
}

// removeUnusedJobs deletes the jobs that are in no sweep: the chosen ones, and those withdrawn
// earlier unless another sweep tried them. Where a rerun in another sweep still refers to one, its
// configuration and attempts stay. So does all of a job in the JSON list spare.
func (t *txn) removeUnusedJobs(sweep int64, spare string) {
	t.ExecInterruptible(`INSERT OR IGNORE INTO chosen SELECT id FROM job j WHERE NOT EXISTS (SELECT 1 FROM member WHERE job = j.id)
		AND NOT EXISTS (SELECT 1 FROM attempt WHERE job = j.id AND sweep NOT IN (0, ?))`, sweep)
	t.ExecInterruptible("DELETE FROM chosen WHERE EXISTS (SELECT 1 FROM member WHERE member.job = chosen.job)")
	t.ExecInterruptible("DELETE FROM chosen WHERE job IN (SELECT value FROM json_each(?2)) OR "+keptElsewhere("chosen.job", "true"),
		sweep, spare)
	t.ExecInterruptible("DELETE FROM solution WHERE job IN chosen")
	t.ExecInterruptible(`DELETE FROM chosen WHERE job IN (SELECT rerun_of FROM member WHERE rerun_of IS NOT NULL
		UNION ALL SELECT job FROM replacement UNION ALL SELECT original FROM replacement)`)
	owners := map[string]string{"job": "chosen", "attempt": "(SELECT id FROM attempt WHERE job IN chosen)"}
	for _, d := range details {
		t.ExecInterruptible("DELETE FROM " + d.table + " WHERE " + d.owner + " IN " + owners[d.owner])
	}
	t.removeUnusedFiles()
	t.ExecInterruptible("DELETE FROM attempt WHERE job IN chosen")
	t.ExecInterruptible("DELETE FROM job WHERE id IN chosen")
	t.ExecInterruptible("DELETE FROM worker WHERE id NOT IN (SELECT worker FROM attempt)")
}

// removeSweep deletes a sweep without members. A later sweep may get its id, so nothing may keep that.
func (t *txn) removeSweep(sweep int64) {
	t.ExecInterruptible("UPDATE attempt SET sweep = 0 WHERE sweep = ?", sweep)
	t.ExecInterruptible("DELETE FROM named_job WHERE sweep = ?", sweep)
	t.Exec("DELETE FROM output WHERE sweep = ?", sweep)
	t.Exec("DELETE FROM tally WHERE sweep = ?", sweep)
	t.Exec("DELETE FROM sweep WHERE id = ?", sweep)
}
