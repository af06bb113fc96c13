-- Tables are private and may change in a migration. The views at the end are the public schema.

-- Tells this database's messages from another's on a shared NATS.
CREATE TABLE identity (id TEXT NOT NULL);
INSERT INTO identity VALUES (lower(hex(randomblob(8))));

CREATE TABLE sweep (
  id            INTEGER PRIMARY KEY,
  name          TEXT NOT NULL UNIQUE,
  text          TEXT NOT NULL,
  priority      INTEGER NOT NULL,
  timeout       INTEGER NOT NULL,  -- nanoseconds; 0 is none
  retries       INTEGER NOT NULL,
  save_solution INTEGER NOT NULL,
  submitted_at  TEXT NOT NULL,
  sequence      INTEGER NOT NULL   -- the latest submission has the highest
);

-- A job is its content, and belongs to every sweep that names it.
CREATE TABLE job (
  id        INTEGER PRIMARY KEY,
  hash      TEXT NOT NULL UNIQUE,
  result    INTEGER REFERENCES attempt,
  repeat    INTEGER NOT NULL,
  exclusive INTEGER NOT NULL,
  cost      REAL NOT NULL,         -- estimated seconds on one core
  memory    INTEGER NOT NULL,      -- estimated bytes
  parallel  INTEGER NOT NULL,      -- big enough to get every core
  problem TEXT, n INTEGER, cells INTEGER, sigma REAL, mu_x REAL, mu_y REAL, l REAL, eps REAL,
  guess TEXT, guess_c REAL, method TEXT, linear TEXT, eta REAL, lambda_max REAL, tol REAL,
  max_iterations INTEGER, linear_tol REAL, green_m INTEGER, anderson INTEGER, branch TEXT, threads INTEGER,
  h REAL, constants TEXT, definition TEXT,
  config    TEXT NOT NULL          -- canonical; what a worker is sent
);

-- A job's place in one sweep. The state lives here because limits and cancellation are a sweep's
-- own: a job that timed out in one sweep may still be queued in a more patient one.
CREATE TABLE member (
  sweep    INTEGER NOT NULL REFERENCES sweep,
  job      INTEGER NOT NULL REFERENCES job,
  state    TEXT NOT NULL CHECK (state = 'queued' OR state = 'running' OR state = 'done' OR state = 'failed' OR state = 'cancelled'),
  status   TEXT CHECK ((status IS NOT NULL) = (state = 'done')),
  message  TEXT CHECK ((message IS NOT NULL) = (state = 'failed' OR state = 'cancelled')),
  cost     REAL NOT NULL,
  lost     INTEGER NOT NULL DEFAULT 0,  -- attempts lost since it was last queued by a user
  timeout  INTEGER,                     -- a rerun's, in place of the sweep's
  rerun_of INTEGER REFERENCES job,
  PRIMARY KEY (sweep, job)
) WITHOUT ROWID;
CREATE INDEX member_by_job ON member (job);
CREATE INDEX member_unfinished ON member (sweep, state, cost DESC, job) WHERE state <> 'done';

-- Every job from which a rerun derived another. Several may give the same one; rerun_of is the first.
CREATE TABLE replacement (
  sweep INTEGER NOT NULL REFERENCES sweep, job INTEGER NOT NULL REFERENCES job, original INTEGER NOT NULL REFERENCES job,
  PRIMARY KEY (sweep, job, original)
) WITHOUT ROWID;

CREATE TRIGGER member_transition BEFORE UPDATE OF state ON member
WHEN old.state <> 'queued' AND old.state <> 'running' AND new.state <> 'queued' AND new.state <> 'done'
BEGIN
  SELECT RAISE(ABORT, 'a finished job can only be queued again or receive a result');
END;

-- Running totals, so that progress costs the same for a million jobs as for ten.
CREATE TABLE tally (
  sweep INTEGER NOT NULL, state TEXT NOT NULL, status TEXT NOT NULL,
  jobs INTEGER NOT NULL CHECK (jobs >= 0), cost REAL NOT NULL,
  PRIMARY KEY (sweep, state, status)
) WITHOUT ROWID;

CREATE TRIGGER tally_insert AFTER INSERT ON member BEGIN
  INSERT INTO tally VALUES (new.sweep, new.state, coalesce(new.status, ''), 1, new.cost)
    ON CONFLICT (sweep, state, status) DO UPDATE SET jobs = jobs + 1, cost = cost + new.cost;
END;
CREATE TRIGGER tally_update AFTER UPDATE OF state, status ON member BEGIN
  UPDATE tally SET jobs = jobs - 1, cost = cost - old.cost
    WHERE sweep = old.sweep AND state = old.state AND status = coalesce(old.status, '');
  INSERT INTO tally VALUES (new.sweep, new.state, coalesce(new.status, ''), 1, new.cost)
    ON CONFLICT (sweep, state, status) DO UPDATE SET jobs = jobs + 1, cost = cost + new.cost;
END;
CREATE TRIGGER tally_delete AFTER DELETE ON member BEGIN
  UPDATE tally SET jobs = jobs - 1, cost = cost - old.cost
    WHERE sweep = old.sweep AND state = old.state AND status = coalesce(old.status, '');
END;

CREATE TABLE worker (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE, host TEXT NOT NULL, cpu TEXT NOT NULL, version TEXT NOT NULL
);

CREATE TABLE attempt (
  id      INTEGER PRIMARY KEY,
  job     INTEGER NOT NULL REFERENCES job,
  number  INTEGER NOT NULL,
  ticket  INTEGER NOT NULL,        -- names the attempt in messages
  sweep   INTEGER NOT NULL,        -- whose limits apply
  worker  INTEGER NOT NULL REFERENCES worker,
  outcome TEXT NOT NULL CHECK (outcome = 'running' OR outcome = 'done' OR outcome = 'failed'
                               OR outcome = 'lost' OR outcome = 'interrupted' OR outcome = 'cancelled'),
  message TEXT, started_at TEXT NOT NULL, finished_at TEXT,
  status  TEXT CHECK ((status IS NOT NULL) = (outcome = 'done')),
  iterations INTEGER, inner_iterations INTEGER, update_norm REAL, residual_max REAL,
  error_max REAL, error_l2 REAL, u_min REAL, f_min REAL,
  setup_seconds REAL, solve_seconds REAL, threads INTEGER,
  UNIQUE (job, number)
);
CREATE INDEX attempt_running ON attempt (job) WHERE outcome = 'running';

CREATE TABLE step (
  attempt INTEGER NOT NULL REFERENCES attempt, iteration INTEGER NOT NULL,
  update_norm REAL, residual_max REAL, lambda REAL, inner_iterations INTEGER NOT NULL,
  PRIMARY KEY (attempt, iteration)
) WITHOUT ROWID;

-- A saved solution: its rows, boundary included, as little-endian float64, cut into parts.
CREATE TABLE solution (
  job INTEGER NOT NULL REFERENCES job, part INTEGER NOT NULL, data BLOB NOT NULL,
  PRIMARY KEY (job, part)
);

CREATE VIEW results AS
SELECT s.name AS sweep, j.hash AS job, j.repeat, m.state, m.status, coalesce(m.message, a.message) AS message,
  (SELECT count(*) FROM attempt WHERE attempt.job = m.job) AS attempts,
  (SELECT hash FROM job WHERE job.id = m.rerun_of) AS rerun_of,
  j.problem, j.n, j.cells, j.sigma, j.mu_x, j.mu_y, j.l, j.eps, j.guess, j.guess_c, j.method, j.linear,
  j.eta, j.lambda_max, j.tol, j.max_iterations, j.linear_tol, j.green_m, j.anderson, j.branch,
  j.h, j.constants, j.definition, j.exclusive,
  a.iterations, a.inner_iterations, a.update_norm, a.residual_max, a.error_max, a.error_l2, a.u_min, a.f_min,
  a.setup_seconds, a.solve_seconds, a.setup_seconds + a.solve_seconds AS seconds,
  coalesce(a.threads, j.threads) AS threads, j.threads AS threads_requested,
  w.name AS worker, w.host, w.cpu, w.version, a.started_at, a.finished_at
FROM member m
JOIN sweep s ON s.id = m.sweep
JOIN job j ON j.id = m.job
LEFT JOIN attempt a ON a.id = j.result AND m.state = 'done'
LEFT JOIN worker w ON w.id = a.worker;

CREATE VIEW history AS
SELECT j.hash AS job, p.iteration, p.update_norm, p.residual_max, p.lambda, p.inner_iterations
FROM job j JOIN step p ON p.attempt = j.result;

CREATE VIEW attempts AS
SELECT j.hash AS job, a.number AS attempt, w.name AS worker, a.outcome, a.message, a.started_at, a.finished_at,
  a.id IS j.result AS is_current,
  a.status, a.iterations, a.inner_iterations, a.update_norm, a.residual_max, a.error_max, a.error_l2, a.u_min, a.f_min,
  a.setup_seconds, a.solve_seconds, a.setup_seconds + a.solve_seconds AS seconds, a.threads,
  w.host, w.cpu, w.version
FROM attempt a JOIN job j ON j.id = a.job JOIN worker w ON w.id = a.worker;

-- A series is the converged jobs that differ only in n, or in the limit that they did not reach.
-- Since green_m defaults to n, a job with
-- green_m = n joins the others like it, unless that green_m also occurs with another n.
CREATE VIEW convergence AS
WITH mesh AS (
  SELECT sweep, problem, sigma, mu_x, mu_y, l, eps, guess, guess_c, method, linear, eta, lambda_max, tol,
    linear_tol, anderson, branch, threads_requested, constants, definition,
    green_m, n, cells, h, min(max_iterations) AS max_iterations, min(job) AS job, min(error_max) AS error_max, min(error_l2) AS error_l2
  FROM results WHERE status = 'converged'
  GROUP BY sweep, problem, sigma, mu_x, mu_y, l, eps, guess, guess_c, method, linear, eta, lambda_max, tol,
    linear_tol, anderson, branch, threads_requested, constants, definition, green_m, n
), marked AS (
  SELECT *, CASE WHEN green_m = n AND count(*) OVER same_m = 1 THEN 0 ELSE green_m END AS series_m
  FROM mesh
  WINDOW same_m AS (PARTITION BY sweep, problem, sigma, mu_x, mu_y, l, eps, guess, guess_c, method, linear, eta, lambda_max, tol,
    linear_tol, anderson, branch, threads_requested, constants, definition, green_m)
)
SELECT sweep, problem, sigma, mu_x, mu_y, l, eps, guess, guess_c, method, linear, eta, lambda_max, tol,
    linear_tol, anderson, branch, threads_requested, constants, definition,
  green_m, max_iterations, job, n, cells, h, error_max, error_l2,
  ln(lag(error_max) OVER series / error_max) / ln(lag(h) OVER series / h) AS order_max,
  ln(lag(error_l2) OVER series / error_l2) / ln(lag(h) OVER series / h) AS order_l2
FROM marked
WINDOW series AS (PARTITION BY sweep, problem, sigma, mu_x, mu_y, l, eps, guess, guess_c, method, linear, eta, lambda_max, tol,
    linear_tol, anderson, branch, threads_requested, constants, definition, series_m ORDER BY n);

CREATE VIEW sweeps AS
SELECT s.name, coalesce(sum(t.jobs), 0) AS jobs,
  coalesce(sum(t.jobs * (t.state = 'queued')), 0) AS queued,
  coalesce(sum(t.jobs * (t.state = 'running')), 0) AS running,
  coalesce(sum(t.jobs * (t.state = 'done')), 0) AS done,
  coalesce(sum(t.jobs * (t.state = 'failed')), 0) AS failed,
  coalesce(sum(t.jobs * (t.state = 'cancelled')), 0) AS cancelled,
  s.priority, s.submitted_at, s.text
FROM sweep s LEFT JOIN tally t ON t.sweep = s.id
GROUP BY s.id;
