-- Tables only: the views are made anew from views.go after every migration.

ALTER TABLE sweep ADD COLUMN overrides TEXT;  -- the --set list as JSON; NULL if it was not recorded
ALTER TABLE sweep ADD COLUMN file TEXT;       -- the absolute path of its file; NULL if it was not recorded

-- 1 if the sweep's file as last run, or a rerun of a job that it names, names the job. Format 1
-- did not record --set, so its text cannot tell, and every job counts until the file is run again.
ALTER TABLE member ADD COLUMN in_file INTEGER NOT NULL DEFAULT 1;
CREATE INDEX replacement_by_original ON replacement (sweep, original);

-- The outputs that a sweep's file asks for. The definition is canonical, and does not hold the name.
CREATE TABLE output (
  sweep INTEGER NOT NULL REFERENCES sweep, position INTEGER NOT NULL, name TEXT NOT NULL, definition TEXT NOT NULL,
  PRIMARY KEY (sweep, position)
) WITHOUT ROWID;

-- Like a saved solution, a value belongs to the job, and serves every sweep. NULL means that it is not finite.
CREATE TABLE output_value (
  job INTEGER NOT NULL REFERENCES job, definition TEXT NOT NULL, value REAL,
  PRIMARY KEY (job, definition)
) WITHOUT ROWID;

-- The content of each data file, once, under its hash. It is cut into parts, since a blob is read whole.
CREATE TABLE file_part (
  hash TEXT NOT NULL, start INTEGER NOT NULL, data BLOB NOT NULL,
  PRIMARY KEY (hash, start)
);

-- The data files that a job reads. A file stays for as long as it is listed here.
CREATE TABLE job_file (
  job INTEGER NOT NULL REFERENCES job, hash TEXT NOT NULL,
  PRIMARY KEY (job, hash)
) WITHOUT ROWID;
CREATE INDEX job_file_by_hash ON job_file (hash);

ALTER TABLE job ADD COLUMN dim INTEGER NOT NULL DEFAULT 2;
ALTER TABLE job ADD COLUMN scheme TEXT NOT NULL DEFAULT 'centred';
ALTER TABLE job ADD COLUMN stencil_width INTEGER;

-- Logarithms are stored because not every build of SQLite can take one.
ALTER TABLE job ADD COLUMN revision INTEGER NOT NULL DEFAULT 1;
ALTER TABLE job ADD COLUMN log_h REAL;
UPDATE job SET log_h = ln(h);

ALTER TABLE attempt ADD COLUMN reasons TEXT;  -- codes for message, separated by spaces
ALTER TABLE attempt ADD COLUMN log_error_max REAL;  -- NULL where the error gives no order
ALTER TABLE attempt ADD COLUMN log_error_l2 REAL;
ALTER TABLE attempt ADD COLUMN error_h1 REAL;
ALTER TABLE attempt ADD COLUMN log_error_h1 REAL;
ALTER TABLE attempt ADD COLUMN error_h2 REAL;
ALTER TABLE attempt ADD COLUMN log_error_h2 REAL;
ALTER TABLE attempt ADD COLUMN u_mean REAL;
ALTER TABLE attempt ADD COLUMN wasserstein REAL;
ALTER TABLE attempt ADD COLUMN mass_error REAL;

-- Format 1 has only messages. An error is at the floor if rounding explains it, or the updates
-- that were still to come at the last rate of convergence do.
UPDATE attempt SET reasons = nullif(trim(
  iif(message GLOB '*set branch to the other one*', 'other_branch ', '') ||
  iif(message GLOB '*f falls to *', 'negative_f ', '') ||
  iif(message GLOB '*the higher modes of the guess are never corrected*', 'truncated_series ', '') ||
  CASE status
    WHEN 'stagnated' THEN 'rounding_floor'
    WHEN 'max_iterations' THEN iif(message GLOB '*little progress*', 'slow_progress', 'iteration_limit')
    WHEN 'converged' THEN iif(error_max <= 5.7e-14 * abs(u_min) OR error_max <= 1e-15 AND update_norm <= 1e-15 OR error_l2 <= 4 * update_norm * coalesce(
      (SELECT iif(p.update_norm > attempt.update_norm, attempt.update_norm / (p.update_norm - attempt.update_norm), 1)
        FROM step p WHERE p.attempt = attempt.id AND p.iteration = attempt.iterations - 1), 1), 'error_at_floor', '')
    ELSE status END), '')
WHERE outcome = 'done';
UPDATE attempt SET log_error_max = ln(error_max), log_error_l2 = ln(error_l2)
WHERE outcome = 'done' AND coalesce(reasons, '') NOT GLOB '*error_at_floor*';
UPDATE attempt SET reasons = outcome WHERE outcome IN ('lost', 'interrupted', 'cancelled');

CREATE TEMP TABLE format1_failure AS
SELECT message, CASE
  WHEN message GLOB 'timeout:*' THEN 'timeout'
  WHEN message GLOB 'panic:*' THEN 'panic'
  WHEN message GLOB 'too many lost attempts*' THEN 'lost'
  WHEN message GLOB 'it needs *' THEN 'too_large'
  WHEN message GLOB '* at (x, y) = *' THEN 'bad_data'
  WHEN message GLOB '*memory*' THEN 'out_of_memory'
  ELSE 'invalid' END AS reason
FROM (SELECT message FROM attempt WHERE outcome = 'failed' UNION SELECT message FROM member WHERE state = 'failed');
CREATE INDEX temp.format1_failure_by_message ON format1_failure (message);
UPDATE attempt SET reasons = (SELECT reason FROM format1_failure f WHERE f.message = attempt.message) WHERE outcome = 'failed';

-- Like status, a member's reasons repeat those of its result, so that the tally can count them.
ALTER TABLE member ADD COLUMN reasons TEXT;
UPDATE member SET reasons = CASE state
  WHEN 'done' THEN (SELECT a.reasons FROM job j JOIN attempt a ON a.id = j.result WHERE j.id = member.job)
  WHEN 'failed' THEN (SELECT reason FROM format1_failure f WHERE f.message = member.message)
  WHEN 'cancelled' THEN 'cancelled' END;
DROP TABLE format1_failure;
CREATE INDEX member_by_reasons ON member (sweep, reasons, status, in_file) WHERE state = 'done' AND reasons IS NOT NULL;

DROP TRIGGER tally_insert;
DROP TRIGGER tally_update;
DROP TRIGGER tally_delete;
DROP TABLE tally;
CREATE TABLE tally (
  sweep INTEGER NOT NULL, state TEXT NOT NULL, status TEXT NOT NULL, reasons TEXT NOT NULL, in_file INTEGER NOT NULL,
  jobs INTEGER NOT NULL CHECK (jobs >= 0), cost REAL NOT NULL,
  PRIMARY KEY (sweep, state, status, reasons, in_file)
) WITHOUT ROWID;
INSERT INTO tally SELECT sweep, state, coalesce(status, ''), coalesce(reasons, ''), 1, count(*), sum(cost) FROM member GROUP BY 1, 2, 3, 4;

CREATE TRIGGER tally_insert AFTER INSERT ON member BEGIN
  INSERT INTO tally VALUES (new.sweep, new.state, coalesce(new.status, ''), coalesce(new.reasons, ''), new.in_file, 1, new.cost)
    ON CONFLICT (sweep, state, status, reasons, in_file) DO UPDATE SET jobs = jobs + 1, cost = cost + new.cost;
END;
CREATE TRIGGER tally_update AFTER UPDATE OF state, status, reasons, in_file ON member BEGIN
  UPDATE tally SET jobs = jobs - 1, cost = cost - old.cost
    WHERE sweep = old.sweep AND state = old.state AND status = coalesce(old.status, '') AND reasons = coalesce(old.reasons, '')
      AND in_file = old.in_file;
  INSERT INTO tally VALUES (new.sweep, new.state, coalesce(new.status, ''), coalesce(new.reasons, ''), new.in_file, 1, new.cost)
    ON CONFLICT (sweep, state, status, reasons, in_file) DO UPDATE SET jobs = jobs + 1, cost = cost + new.cost;
END;
CREATE TRIGGER tally_delete AFTER DELETE ON member BEGIN
  UPDATE tally SET jobs = jobs - 1, cost = cost - old.cost
    WHERE sweep = old.sweep AND state = old.state AND status = coalesce(old.status, '') AND reasons = coalesce(old.reasons, '')
      AND in_file = old.in_file;
END;
