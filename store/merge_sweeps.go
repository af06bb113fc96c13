package store

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/sqltx"
)

// sweepVersion is what tells whether two sweeps of one name are the same.
type sweepVersion struct {
	id        int64
	name      string
	text      string
	overrides sql.NullString
	data      string // the hashes of the data files that its jobs read
	digest    string // of the jobs and outputs that its file names
}

// namedByFile is the condition for the members m that a sweep's file names itself.
const namedByFile = "m.in_file AND m.rerun_of IS NULL"

// version reads a sweep of the schema "main" or "other", and returns nil if there is none of that name.
func (t *txn) version(schema, name string) *sweepVersion {
	v := &sweepVersion{name: name}
	var jobs, outputs string
	query := fmt.Sprintf(`SELECT id, text, overrides,
		(SELECT coalesce(group_concat(j.hash, '' ORDER BY j.hash), '') FROM %[1]s.member m CROSS JOIN %[1]s.job j ON j.id = m.job
		WHERE m.sweep = s.id AND %[2]s),
		(SELECT json_group_object(name, definition ORDER BY name) FROM %[1]s.output WHERE sweep = s.id),
		(SELECT coalesce(group_concat(hash, '' ORDER BY hash), '') FROM (
			SELECT DISTINCT f.hash FROM %[1]s.job_file f CROSS JOIN %[1]s.member m ON m.sweep = s.id AND m.job = f.job WHERE %[2]s))
		FROM %[1]s.sweep s WHERE name = ?`, schema, namedByFile)
	if !t.Query(query, name).Scan(&v.id, &v.text, &v.overrides, &jobs, &outputs, &v.data) {
		return nil
	}
	v.digest = fmt.Sprintf("%x", sha256.Sum256([]byte(jobs+outputs)))
	return v
}

// sameSweep reports whether two files name the same jobs and outputs, or are the same file run in
// the same way on the same data.
func (t *txn) sameSweep(here, there *sweepVersion) (same bool) {
	switch {
	case here.digest == there.digest:
		return true
	case here.text != there.text, here.data != there.data:
		return false
	case here.overrides.Valid && there.overrides.Valid:
		return here.overrides == there.overrides
	}
	// Format 1 recorded neither --set nor which jobs are older, so its sweep may hold more than the file names.
	t.Query(`WITH a AS (SELECT job FROM main.member m WHERE sweep = ? AND `+namedByFile+`),
			b AS (SELECT `+idHere("job", "m.job")+` FROM other.member m WHERE sweep = ? AND `+namedByFile+`)
		SELECT ? AND NOT EXISTS (SELECT * FROM b EXCEPT SELECT * FROM a) OR ? AND NOT EXISTS (SELECT * FROM a EXCEPT SELECT * FROM b)`,
		here.id, there.id, !here.overrides.Valid, !there.overrides.Valid).Scan(&same)
	return same
}

// suffixDigits is how much of its digest tells a sweep from another of the same name.
const suffixDigits = 6

// place returns the sweep here that is the same as one of the other's, or else a free name for it.
// The suffix comes from the sweep's content, so that every merge gives it the same name, and a
// merge back finds it under its first name.
func (t *txn) place(there *sweepVersion) (same *sweepVersion, free string) {
	suffix := "-" + there.digest[:suffixDigits]
	plain := strings.TrimSuffix(there.name, suffix)
	names := []string{there.name, plain + suffix, plain}
	try := func(name string, mayTake bool) {
		switch here := t.version("main", name); {
		case here != nil && t.sameSweep(here, there):
			same = here
		case here == nil && free == "" && mayTake:
			free = name
		}
	}
	for _, name := range names {
		try(name, name == there.name || name != plain)
		if same != nil {
			return same, ""
		}
	}
	for number := 2; same == nil && free == ""; number++ {
		try(fmt.Sprintf("%s%s-%d", plain, suffix, number), true)
	}
	return same, free
}

// mergeSweeps fills merged_sweep, and adds the new sweeps without their jobs.
func (t *txn) mergeSweeps() (sweeps []MergedSweep, err error) {
	err = sqltx.ForEachRow(t.Ctx, t.Conn, func(rows *sql.Rows) error {
		sweeps = append(sweeps, MergedSweep{})
		return rows.Scan(&sweeps[len(sweeps)-1].Original)
	}, "SELECT name FROM other.sweep ORDER BY sequence")
	if err != nil {
		return nil, err
	}
	added := false
	for i := range sweeps {
		s := &sweeps[i]
		there := t.version("other", s.Original)
		if there == nil {
			return nil, t.Err
		}
		same, free := t.place(there)
		if same != nil {
			s.Name = same.name
			t.Exec("INSERT INTO merged_sweep VALUES (?, ?, 0)", there.id, same.id)
			continue
		}
		s.Name, s.New = free, true
		added = true
		t.Exec("INSERT INTO merged_sweep SELECT ?, coalesce(max(id), 0) + 1, 1 FROM main.sweep", there.id)
		t.copyRows("sweep", expressions{"name": "?2"}, newRows("sweep")+" AND o.id = ?1", there.id, free)
		t.copyRows("output", nil, "other.output o WHERE o.sweep = ?", there.id)
		t.copyRows("named_job", nil, "other.named_job o WHERE o.sweep = ?", there.id)
	}
	if added {
		t.Exec(`UPDATE main.sweep SET sequence = r.place
			FROM (SELECT id, row_number() OVER (ORDER BY submitted_at, sequence) AS place FROM main.sweep) r WHERE sweep.id = r.id`)
	}
	return sweeps, nil
}

// mergeMembers adds the other's jobs to their sweeps, with the links between reruns, and counts the rows added.
func (t *txn) mergeMembers(sweeps []MergedSweep) (added int) {
	// A job that is new to a sweep may have a result from another sweep here. But if the job is queued
	// here in spite of its result, it is being computed again.
	t.ExecInterruptible(`INSERT OR IGNORE INTO chosen SELECT k.here FROM other.member o CROSS JOIN merged_job k ON k.there = o.job
		WHERE NOT EXISTS (SELECT 1 FROM main.member WHERE job = k.here
			AND (sweep = ` + idHere("sweep", "o.sweep") + ` OR state IN ('queued', 'running')))`)
	added = t.copyRows("replacement", nil, "other.replacement o WHERE true ON CONFLICT DO NOTHING")
	const current = "(SELECT a.%s FROM main.job j JOIN main.attempt a ON a.id = j.result WHERE j.id = k.here)"
	for i, s := range sweeps {
		// A job stays in the file, unless this database knows better: format 1 could not tell older
		// jobs, and those of another revision are older here.
		var id int64
		var knownHere, knownThere bool
		t.Query("SELECT id, overrides IS NOT NULL FROM main.sweep WHERE name = ?", s.Name).Scan(&id, &knownHere)
		t.Query("SELECT overrides IS NOT NULL FROM other.sweep WHERE name = ?", s.Original).Scan(&knownThere)
		sweeps[i].Jobs = t.copyRows("member", expressions{
			"job":     "k.here",
			"state":   "iif(o.state = 'running', 'queued', o.state)",
			"in_file": "o.in_file AND (?2 OR ?3 AND (SELECT revision FROM other.job WHERE id = o.job) = ?4)",
			"status":  "iif(o.state = 'done', " + fmt.Sprintf(current, "status") + ", NULL)",
			"reasons": "iif(o.state = 'done', " + fmt.Sprintf(current, "reasons") + ", o.reasons)",
		}, `other.member o CROSS JOIN merged_job k ON k.there = o.job
			WHERE o.sweep = (SELECT id FROM other.sweep WHERE name = ?1) ON CONFLICT DO NOTHING`,
			s.Original, s.New || !knownHere, knownThere, solver.Revision)
		added += sweeps[i].Jobs
		t.ExecInterruptible(returnToFile("SELECT job FROM main.member WHERE sweep = ?1 AND in_file UNION ALL "+namedJobs), id)
	}
	return added
}

// finishChosen marks the chosen jobs as done in every sweep that has all it wants of them, and
// stops the attempts that this makes needless.
func (t *txn) finishChosen() {
	t.ExecInterruptible(`WITH r AS MATERIALIZED (
		SELECT m.sweep, m.job, a.status, a.reasons
		FROM chosen c CROSS JOIN main.job j ON j.id = c.job CROSS JOIN main.attempt a ON a.id = j.result
		CROSS JOIN main.member m INDEXED BY member_by_job ON m.job = c.job CROSS JOIN main.sweep s ON s.id = m.sweep
		WHERE iif(m.state = 'done', m.status <> a.status OR m.reasons IS NOT a.reasons, ` + satisfiesSweep + `)
		) UPDATE main.member SET state = 'done', message = NULL, status = r.status, reasons = r.reasons FROM r
		WHERE member.sweep = r.sweep AND member.job = r.job`)
	t.Exec(`UPDATE member INDEXED BY member_unfinished SET state = 'queued' WHERE state <> 'done' AND state = 'running'
		AND NOT EXISTS (SELECT 1 FROM attempt WHERE job = member.job AND outcome = 'running')`)
	t.reconcileAttempts()
}
