-- A database of format 1, as the sqlite3 shell dumps it. Never edit it.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE identity (id TEXT NOT NULL);
INSERT INTO identity VALUES('14b97b1746203816');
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
INSERT INTO sweep VALUES(1,'a',replace('problems:\n  bowl: {exact: "exp(a*(x^2+y^2)/2)", domain: [-1, 2, 0, 1]}\n  hole: {f: "1/(x-0.5)", boundary: "0"}\nparams: {n: [2, 3], tol: 1e-4}\ncases:\n  - {problem: bowl, a: 0.25, method: newton}\n  - {problem: hole, n: 3}\n  - {max_iterations: 2}\nsave_solution: true\n','\n',char(10)),0,0,3,1,'2026-12-19T00:06:32.987725Z',1);
INSERT INTO sweep VALUES(2,'b',replace('params: {n: [4, 5]}\n','\n',char(10)),0,0,3,0,'2026-12-19T00:06:33.237639Z',2);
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
INSERT INTO job VALUES(1,'bcf7c15f3268aff0bc7c',6,1,0,3.470560000000000192e-05,29072,0,'bowl',2,3,NULL,NULL,NULL,NULL,NULL,'poisson',NULL,'newton','gmres-amg',NULL,NULL,0.00010000000000000000479,100,1.0000000000000000817e-05,NULL,NULL,'convex',NULL,1.0,'{"a":0.25}','{"exact":"exp(a*(x^2+y^2)/2)","domain":[-1,2,0,1]}','{"problem":"bowl","n":2,"guess":"poisson","method":"newton","linear":"gmres-amg","tol":0.0001,"max_iterations":100,"linear_tol":1e-05,"constants":{"a":0.25},"definition":{"exact":"exp(a*(x^2+y^2)/2)","domain":[-1,2,0,1]}}');
INSERT INTO job VALUES(2,'1681bb6af70f9c1eb686',2,1,0,6.6837599999999998531e-05,32308,0,'bowl',3,4,NULL,NULL,NULL,NULL,NULL,'poisson',NULL,'newton','gmres-amg',NULL,NULL,0.00010000000000000000479,100,1.0000000000000000817e-05,NULL,NULL,'convex',NULL,0.75,'{"a":0.25}','{"exact":"exp(a*(x^2+y^2)/2)","domain":[-1,2,0,1]}','{"problem":"bowl","n":3,"guess":"poisson","method":"newton","linear":"gmres-amg","tol":0.0001,"max_iterations":100,"linear_tol":1e-05,"constants":{"a":0.25},"definition":{"exact":"exp(a*(x^2+y^2)/2)","domain":[-1,2,0,1]}}');
INSERT INTO job VALUES(3,'a273686ea7c002e08e4a',NULL,1,0,2.0891000000000000389e-05,11848,0,'hole',3,4,NULL,NULL,NULL,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,0.00010000000000000000479,1500,NULL,NULL,0,'convex',NULL,0.25,NULL,'{"f":"1/(x-0.5)","boundary":"0","domain":[0,1,0,1]}','{"problem":"hole","n":3,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":0.0001,"max_iterations":1500,"definition":{"f":"1/(x-0.5)","boundary":"0","domain":[0,1,0,1]}}');
INSERT INTO job VALUES(4,'d244559c38d4639d74a5',4,1,0,8.5924000000000009457e-06,10176,0,'gaussian',2,3,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,0.00010000000000000000479,2,NULL,NULL,0,'convex',NULL,0.33333333333333331482,NULL,NULL,'{"problem":"gaussian","n":2,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":0.0001,"max_iterations":2}');
INSERT INTO job VALUES(5,'6da38b407838dd248c68',3,1,0,8.7079000000000000942e-06,10376,0,'gaussian',3,4,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,0.00010000000000000000479,2,NULL,NULL,0,'convex',NULL,0.25,NULL,NULL,'{"problem":"gaussian","n":3,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":0.0001,"max_iterations":2}');
INSERT INTO job VALUES(6,'98431f66fafe5b478c31',NULL,1,0,2.1584000000000002055e-05,12048,0,'gaussian',4,5,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,9.9999999999999998005e-13,1500,NULL,NULL,0,'convex',NULL,0.2000000000000000111,NULL,NULL,'{"problem":"gaussian","n":4,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":1e-12,"max_iterations":1500}');
INSERT INTO job VALUES(7,'10c09877f97d81c47423',NULL,1,0,2.2474999999999997421e-05,13016,0,'gaussian',5,6,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,9.9999999999999998005e-13,1500,NULL,NULL,0,'convex',NULL,0.16666666666666665741,NULL,NULL,'{"problem":"gaussian","n":5,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":1e-12,"max_iterations":1500}');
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
INSERT INTO member VALUES(1,1,'done','converged',NULL,3.470560000000000192e-05,0,NULL,NULL);
INSERT INTO member VALUES(1,2,'done','converged',NULL,6.6837599999999998531e-05,0,NULL,NULL);
INSERT INTO member VALUES(1,3,'failed',NULL,'f is +Inf at (x, y) = (0.5, 0.25)',2.0891000000000000389e-05,0,NULL,NULL);
INSERT INTO member VALUES(1,4,'done','converged',NULL,8.5924000000000009457e-06,0,NULL,NULL);
INSERT INTO member VALUES(1,5,'done','converged',NULL,8.7079000000000000942e-06,0,NULL,NULL);
INSERT INTO member VALUES(2,6,'queued',NULL,NULL,2.1584000000000002055e-05,0,NULL,NULL);
INSERT INTO member VALUES(2,7,'cancelled',NULL,'stopped by the cancel command',2.2474999999999997421e-05,0,NULL,NULL);
CREATE TABLE replacement (
  sweep INTEGER NOT NULL REFERENCES sweep, job INTEGER NOT NULL REFERENCES job, original INTEGER NOT NULL REFERENCES job,
  PRIMARY KEY (sweep, job, original)
) WITHOUT ROWID;
CREATE TABLE tally (
  sweep INTEGER NOT NULL, state TEXT NOT NULL, status TEXT NOT NULL,
  jobs INTEGER NOT NULL CHECK (jobs >= 0), cost REAL NOT NULL,
  PRIMARY KEY (sweep, state, status)
) WITHOUT ROWID;
INSERT INTO tally VALUES(1,'done','converged',4,0.00011884350000000000826);
INSERT INTO tally VALUES(1,'failed','',1,2.0891000000000000389e-05);
INSERT INTO tally VALUES(1,'queued','',0,6.7762635780344027125e-21);
INSERT INTO tally VALUES(2,'cancelled','',1,2.2474999999999997421e-05);
INSERT INTO tally VALUES(2,'queued','',1,2.1584000000000002055e-05);
CREATE TABLE worker (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE, host TEXT NOT NULL, cpu TEXT NOT NULL, version TEXT NOT NULL
);
INSERT INTO worker VALUES(1,'node-1','node','cpu','devel');
INSERT INTO worker VALUES(2,'node-2','node','cpu','devel');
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
INSERT INTO attempt VALUES(1,1,1,3808477227919067662,1,1,'done',NULL,'2026-12-19T00:06:32.993811Z','2026-12-19T00:06:32.994017Z','converged',2,2,5.1636879742568703643e-06,9.6841344574118289473e-10,0.0024565831996881115628,0.0025553159771134793809,1.0,0.066045461050686510295,9.5340999999999993998e-05,5.3000000000000000778e-05,1);
INSERT INTO attempt VALUES(2,2,1,8780035473503473991,1,1,'done',NULL,'2026-12-19T00:06:32.993939Z','2026-12-19T00:06:32.994174Z','converged',2,2,1.0312372819227869137e-05,9.004167634096248777e-09,0.0016765632176272138309,0.0015904961277643377918,1.0078430972064480464,0.066499086811465615842,8.2244999999999996061e-05,6.7779000000000002765e-05,1);
INSERT INTO attempt VALUES(3,5,1,1748443016856052453,1,1,'done',NULL,'2026-12-19T00:06:32.994180Z','2026-12-19T00:06:32.994206Z','converged',1,0,6.4624968819540674772e-05,0.00083121029571073398126,0.0019884231356965820225,0.0010684612622767972189,-1.001988423135696582,0.77218478976152127302,1.6320999999999998404e-05,2.5249999999999999653e-06,1);
INSERT INTO attempt VALUES(4,4,1,6595514753164861338,1,1,'done',NULL,'2026-12-19T00:06:32.994208Z','2026-12-19T00:06:32.994272Z','converged',1,0,3.1835918024059476683e-05,0.0001163172288813604159,0.0027904084973484621912,0.0018602723315656413162,-0.97539488561369691588,0.89340616507861192463,5.823000000000000322e-05,1.3730000000000000257e-06,1);
INSERT INTO attempt VALUES(5,3,1,1108675149068912043,1,1,'failed','f is +Inf at (x, y) = (0.5, 0.25)','2026-12-19T00:06:32.994275Z','2026-12-19T00:06:32.994327Z',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO attempt VALUES(6,1,2,7460894791935356943,1,2,'done',NULL,'2026-12-19T00:06:33.134828Z','2026-12-19T00:06:33.135278Z','converged',2,2,5.1636879742568703643e-06,9.6841344574118289473e-10,0.0024565831996881115628,0.0025553159771134793809,1.0,0.066045461050686510295,0.00018097100000000001271,3.765199999999999797e-05,1);
CREATE TABLE step (
  attempt INTEGER NOT NULL REFERENCES attempt, iteration INTEGER NOT NULL,
  update_norm REAL, residual_max REAL, lambda REAL, inner_iterations INTEGER NOT NULL,
  PRIMARY KEY (attempt, iteration)
) WITHOUT ROWID;
INSERT INTO step VALUES(1,1,0.0010147824893871654379,0.0059930704025306785753,NULL,1);
INSERT INTO step VALUES(1,2,5.1636879742568703643e-06,3.2620970090603857859e-05,NULL,1);
INSERT INTO step VALUES(2,1,0.001223889639177655822,0.011496665289162915496,NULL,1);
INSERT INTO step VALUES(2,2,1.0312372819227869137e-05,0.00010306484531340861371,NULL,1);
INSERT INTO step VALUES(3,1,6.4624968819540674772e-05,0.0039525035448796331724,1.1000000000000078603,0);
INSERT INTO step VALUES(4,1,3.1835918024059476683e-05,0.00092243056758441004366,1.0731305147170555613,0);
INSERT INTO step VALUES(6,1,0.0010147824893871654379,0.0059930704025306785753,NULL,1);
INSERT INTO step VALUES(6,2,5.1636879742568703643e-06,3.2620970090603857859e-05,NULL,1);
CREATE TABLE solution (
  job INTEGER NOT NULL REFERENCES job, part INTEGER NOT NULL, data BLOB NOT NULL,
  PRIMARY KEY (job, part)
);
INSERT INTO solution VALUES(2,0,X'cdf5b6456021f23f460460152020f03fed2711600582f03f1220723a7873f33f9c061e8e2961fa3f9b8a3b61c745f23f172339fe1644f03f1849d1997ea7f03f5fc3a1c9b39ff33f7433cbc62096fa3f792c378bb5b4f23f98e45feb08a8f03f0dc97c7a140ef13feb452ff56618f43f5ff980dc8737fb3f1220723a7873f33f5bf94ec59e50f13f8c0fc7836fbaf13fbc48ea1a5fe3f43f93c173e8154dfc3f86813e3c5e8bf43f9b8a3b61c745f23f792c378bb5b4f23fe8b04a737a0af63fc0e380df55e4fd3f');
INSERT INTO solution VALUES(5,0,X'0c82ac9eefebe8bf274cf229fd5eebbf2282ed246a3decbf274cf229fd5eebbf0c82ac9eefebe8bf274cf229fd5eebbf7fb582780e19eebf64d48a064a10efbf7fb582780e19eebf274cf229fd5eebbf2282ed246a3decbf64d48a064a10efbf326a45032508f0bf64d48a064a10efbf2282ed246a3decbf274cf229fd5eebbf7fb582780e19eebf64d48a064a10efbf7fb582780e19eebf274cf229fd5eebbf0c82ac9eefebe8bf274cf229fd5eebbf2282ed246a3decbf274cf229fd5eebbf0c82ac9eefebe8bf');
INSERT INTO solution VALUES(4,0,X'0c82ac9eefebe8bfb6584b3db3d9ebbfb6584b3db3d9ebbf0c82ac9eefebe8bfb6584b3db3d9ebbf0ab0cc556f36efbf0ab0cc556f36efbfb6584b3db3d9ebbfb6584b3db3d9ebbf0ab0cc556f36efbf0ab0cc556f36efbfb6584b3db3d9ebbf0c82ac9eefebe8bfb6584b3db3d9ebbfb6584b3db3d9ebbf0c82ac9eefebe8bf');
INSERT INTO solution VALUES(1,0,X'cdf5b6456021f23f000000000000f03fcdf5b6456021f23f9c061e8e2961fa3f3450ba134a62f23f9dc472bb2241f03f6c0469303b6cf23fe4b580519cbffa3f11106604872af33fb6d0c9482df2f03f911a6eee9634f33f958ed08bf4e2fb3f86813e3c5e8bf43fcdf5b6456021f23f86813e3c5e8bf43fc0e380df55e4fd3f');
CREATE INDEX member_by_job ON member (job);
CREATE INDEX member_unfinished ON member (sweep, state, cost DESC, job) WHERE state <> 'done';
CREATE TRIGGER member_transition BEFORE UPDATE OF state ON member
WHEN old.state <> 'queued' AND old.state <> 'running' AND new.state <> 'queued' AND new.state <> 'done'
BEGIN
  SELECT RAISE(ABORT, 'a finished job can only be queued again or receive a result');
END;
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
CREATE INDEX attempt_running ON attempt (job) WHERE outcome = 'running';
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
COMMIT;
PRAGMA application_id = 1296126807; PRAGMA user_version = 1;
