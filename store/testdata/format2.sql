-- A database of format 2, as the sqlite3 shell dumps it. Never edit it.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE identity (id TEXT NOT NULL);
INSERT INTO identity VALUES('2c55ec31b4e1b00e');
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
, overrides TEXT, file TEXT);
INSERT INTO sweep VALUES(1,'a',replace('problems:\n  bowl: {exact: "exp(a*(x^2+y^2)/2)", domain: [-1, 2, 0, 1]}\n  hole: {f: "1/(x-0.5)", boundary: "0"}\nparams: {n: [2, 3], tol: 1e-4}\ncases:\n  - {problem: bowl, a: 0.25, method: newton}\n  - {problem: hole, n: 3}\n  - {max_iterations: 2}\nsave_solution: true\noutputs: {mass: {integral: u}}\n','\n',char(10)),0,0,3,1,'2026-12-20T04:44:25.692841Z',1,'[]','/home/user/study/a.yaml');
INSERT INTO sweep VALUES(2,'c',replace('params: {n: [5, 6], tol: 1e-3}\n','\n',char(10)),0,0,3,0,'2026-12-20T04:44:27.412909Z',3,'[]','/home/user/study/c.yaml');
INSERT INTO sweep VALUES(3,'d',replace('params: {n: 7, tol: 1e-3}\n','\n',char(10)),0,0,3,0,'2026-12-20T04:44:30.892422Z',4,'["n=[7,8]"]','/home/user/study/d.yaml');
INSERT INTO sweep VALUES(4,'b',replace('problems:\n  picture: {source: {file: pic.npy}, target: 1}\n  cube: {exact: "exp((x^2+y^2+z^2)/2)", domain: [0, 1, 0, 1, 0, 1]}\n  disk: {f: 1, boundary: 0, domain: [-1, 1, -1, 1], inside: "x^2+y^2<0.9"}\nparams: {cells: 6, tol: 1e-4, method: auto}\ncases: [{problem: picture}, {problem: cube}, {problem: disk, scheme: monotone}]\n','\n',char(10)),0,0,3,0,'2026-12-20T04:44:52.898437Z',5,'[]','/home/user/study/b.yaml');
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
, dim INTEGER NOT NULL DEFAULT 2, scheme TEXT NOT NULL DEFAULT 'centred', stencil_width INTEGER, revision INTEGER NOT NULL DEFAULT 1, log_h REAL);
INSERT INTO job VALUES(1,'bcf7c15f3268aff0bc7c',10,1,0,3.470560000000000192e-05,49936,0,'bowl',2,3,NULL,NULL,NULL,NULL,NULL,'poisson',NULL,'newton','gmres-amg',NULL,NULL,0.00010000000000000000479,100,1.0000000000000000817e-05,NULL,NULL,'convex',NULL,1.0,'{"a":0.25}','{"exact":"exp(a*(x^2+y^2)/2)","domain":[-1,2,0,1]}','{"problem":"bowl","n":2,"guess":"poisson","method":"newton","linear":"gmres-amg","tol":0.0001,"max_iterations":100,"linear_tol":1e-05,"constants":{"a":0.25},"definition":{"exact":"exp(a*(x^2+y^2)/2)","domain":[-1,2,0,1]}}',2,'centred',NULL,1,0.0);
INSERT INTO job VALUES(2,'1681bb6af70f9c1eb686',1,1,0,6.6837599999999998531e-05,53156,0,'bowl',3,4,NULL,NULL,NULL,NULL,NULL,'poisson',NULL,'newton','gmres-amg',NULL,NULL,0.00010000000000000000479,100,1.0000000000000000817e-05,NULL,NULL,'convex',NULL,0.75,'{"a":0.25}','{"exact":"exp(a*(x^2+y^2)/2)","domain":[-1,2,0,1]}','{"problem":"bowl","n":3,"guess":"poisson","method":"newton","linear":"gmres-amg","tol":0.0001,"max_iterations":100,"linear_tol":1e-05,"constants":{"a":0.25},"definition":{"exact":"exp(a*(x^2+y^2)/2)","domain":[-1,2,0,1]}}',2,'centred',NULL,1,-0.28768207245178090136);
INSERT INTO job VALUES(3,'a273686ea7c002e08e4a',NULL,1,0,2.0891000000000000389e-05,310312,0,'hole',3,4,NULL,NULL,NULL,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,0.00010000000000000000479,1500,NULL,NULL,0,'convex',NULL,0.25,NULL,'{"f":"1/(x-0.5)","boundary":"0","domain":[0,1,0,1]}','{"problem":"hole","n":3,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":0.0001,"max_iterations":1500,"definition":{"f":"1/(x-0.5)","boundary":"0","domain":[0,1,0,1]}}',2,'centred',NULL,1,-1.3862943611198905724);
INSERT INTO job VALUES(4,'d244559c38d4639d74a5',4,1,0,8.5924000000000009457e-06,10512,0,'gaussian',2,3,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,0.00010000000000000000479,2,NULL,NULL,0,'convex',NULL,0.33333333333333331482,NULL,NULL,'{"problem":"gaussian","n":2,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":0.0001,"max_iterations":2}',2,'centred',NULL,1,-1.0986122886681097821);
INSERT INTO job VALUES(5,'6da38b407838dd248c68',3,1,0,8.7079000000000000942e-06,10712,0,'gaussian',3,4,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,0.00010000000000000000479,2,NULL,NULL,0,'convex',NULL,0.25,NULL,NULL,'{"problem":"gaussian","n":3,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":0.0001,"max_iterations":2}',2,'centred',NULL,1,-1.3862943611198905724);
INSERT INTO job VALUES(6,'dcd92950f004ecb2df0f',7,1,0,2.1584000000000002055e-05,310512,0,'gaussian',4,5,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,0.0010000000000000000208,1500,NULL,NULL,0,'convex',NULL,0.2000000000000000111,NULL,NULL,'{"problem":"gaussian","n":4,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":0.001,"max_iterations":1500}',2,'centred',NULL,1,-1.6094379124341002817);
INSERT INTO job VALUES(7,'ef73770337a9c5179cf0',6,1,0,2.2474999999999997421e-05,311480,0,'gaussian',5,6,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,0.0010000000000000000208,1500,NULL,NULL,0,'convex',NULL,0.16666666666666665741,NULL,NULL,'{"problem":"gaussian","n":5,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":0.001,"max_iterations":1500}',2,'centred',NULL,1,-1.7917594692280549573);
INSERT INTO job VALUES(8,'e005bd399012201e3a84',8,1,0,2.3564000000000000039e-05,311680,0,'gaussian',6,7,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,0.0010000000000000000208,1500,NULL,NULL,0,'convex',NULL,0.14285714285714284921,NULL,NULL,'{"problem":"gaussian","n":6,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":0.001,"max_iterations":1500}',2,'centred',NULL,1,-1.9459101490553134539);
INSERT INTO job VALUES(9,'629dff4d602047c513a3',9,1,0,0.00024035039999999998835,70832,0,'gaussian',6,7,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'newton','gmres-amg',NULL,NULL,0.0010000000000000000208,100,1.0000000000000000817e-05,NULL,NULL,'convex',NULL,0.14285714285714284921,NULL,NULL,'{"problem":"gaussian","n":6,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"newton","linear":"gmres-amg","tol":0.001,"max_iterations":100,"linear_tol":1e-05}',2,'centred',NULL,1,-1.9459101490553134539);
INSERT INTO job VALUES(10,'5bc35c43a1fcc3388ff6',11,1,0,2.4850999999999996356e-05,314184,0,'gaussian',7,8,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,0.0010000000000000000208,1500,NULL,NULL,0,'convex',NULL,0.125,NULL,NULL,'{"problem":"gaussian","n":7,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":0.001,"max_iterations":1500}',2,'centred',NULL,1,-2.0794415416798357476);
INSERT INTO job VALUES(11,'fe4a8a1246fcbb92d8fd',12,1,0,2.6335999999999999926e-05,314640,0,'gaussian',8,9,1.0,0.5,0.5,NULL,NULL,'poisson',NULL,'lscheme','dst',1.1000000000000000888,NULL,0.0010000000000000000208,1500,NULL,NULL,0,'convex',NULL,0.11111111111111110494,NULL,NULL,'{"problem":"gaussian","n":8,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":0.001,"max_iterations":1500}',2,'centred',NULL,1,-2.1972245773362195642);
INSERT INTO job VALUES(12,'521aa06fe2541893c8f8',14,1,0,0.00026749999999999999689,442952,0,'picture',5,6,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'auto',NULL,NULL,NULL,0.00010000000000000000479,1500,NULL,NULL,NULL,'convex',NULL,0.16666666666666665741,NULL,'{"target":"1","source_file":{"sha256":"5064b0d1d22c684e9e0290ef140e32ecc7ead4e22606dd0829c2dc44e3fc9485","width":2,"height":2},"domain":[0,1,0,1],"target_domain":[0,1,0,1]}','{"problem":"picture","n":5,"method":"auto","tol":0.0001,"max_iterations":1500,"definition":{"target":"1","source_file":{"sha256":"5064b0d1d22c684e9e0290ef140e32ecc7ead4e22606dd0829c2dc44e3fc9485","width":2,"height":2},"domain":[0,1,0,1],"target_domain":[0,1,0,1]}}',2,'transport',NULL,1,-1.7917594692280549573);
INSERT INTO job VALUES(13,'8c7c2bb90d10cfd6c0bf',15,1,0,2.6612500000000003123e-05,326496,0,'cube',5,6,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'auto',NULL,NULL,NULL,0.00010000000000000000479,1500,NULL,NULL,NULL,'convex',NULL,0.16666666666666665741,NULL,'{"exact":"exp((x^2+y^2+z^2)/2)","domain":[0,1,0,1,0,1]}','{"problem":"cube","n":5,"method":"auto","tol":0.0001,"max_iterations":1500,"definition":{"exact":"exp((x^2+y^2+z^2)/2)","domain":[0,1,0,1,0,1]}}',3,'centred',NULL,1,-1.7917594692280549573);
INSERT INTO job VALUES(14,'a289eb22f3e260242fdd',13,1,0,3.2397500000000002792e-05,391704,0,'disk',5,6,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'auto',NULL,NULL,NULL,0.00010000000000000000479,1500,NULL,NULL,NULL,'convex',NULL,0.33333333333333331482,NULL,'{"f":"1","boundary":"0","domain":[-1,1,-1,1],"inside":"x^2+y^2<0.9"}','{"problem":"disk","n":5,"method":"auto","tol":0.0001,"max_iterations":1500,"scheme":"monotone","stencil_width":3,"definition":{"f":"1","boundary":"0","domain":[-1,1,-1,1],"inside":"x^2+y^2<0.9"}}',2,'monotone',3,1,-1.0986122886681097821);
CREATE TABLE member (
  sweep    INTEGER NOT NULL REFERENCES sweep,
  job      INTEGER NOT NULL REFERENCES job,
  state    TEXT NOT NULL CHECK (state = 'queued' OR state = 'running' OR state = 'done' OR state = 'failed' OR state = 'cancelled'),
  status   TEXT CHECK ((status IS NOT NULL) = (state = 'done')),
  message  TEXT CHECK ((message IS NOT NULL) = (state = 'failed' OR state = 'cancelled')),
  cost     REAL NOT NULL,
  lost     INTEGER NOT NULL DEFAULT 0,  -- attempts lost since it was last queued by a user
  timeout  INTEGER,                     -- a rerun's, in place of the sweep's
  rerun_of INTEGER REFERENCES job, in_file INTEGER NOT NULL DEFAULT 1, reasons TEXT,
  PRIMARY KEY (sweep, job)
) WITHOUT ROWID;
INSERT INTO member VALUES(1,1,'done','converged',NULL,3.470560000000000192e-05,0,NULL,NULL,1,NULL);
INSERT INTO member VALUES(1,2,'done','converged',NULL,6.6837599999999998531e-05,0,NULL,NULL,1,NULL);
INSERT INTO member VALUES(1,3,'failed',NULL,'f is +Inf at (x, y) = (0.5, 0.25)',2.0891000000000000389e-05,0,NULL,NULL,1,'bad_data');
INSERT INTO member VALUES(1,4,'done','converged',NULL,8.5924000000000009457e-06,0,NULL,NULL,1,'loose_tol');
INSERT INTO member VALUES(1,5,'done','converged',NULL,8.7079000000000000942e-06,0,NULL,NULL,1,'loose_tol');
INSERT INTO member VALUES(2,6,'done','converged',NULL,2.1584000000000002055e-05,0,NULL,NULL,0,'loose_tol');
INSERT INTO member VALUES(2,7,'done','converged',NULL,2.2474999999999997421e-05,0,NULL,NULL,1,'loose_tol');
INSERT INTO member VALUES(2,8,'done','converged',NULL,2.3564000000000000039e-05,0,NULL,NULL,1,'loose_tol');
INSERT INTO member VALUES(2,9,'done','converged',NULL,0.00024035039999999998835,0,NULL,8,1,'loose_tol');
INSERT INTO member VALUES(3,10,'done','converged',NULL,2.4850999999999996356e-05,0,NULL,NULL,1,'loose_tol');
INSERT INTO member VALUES(3,11,'done','converged',NULL,2.6335999999999999926e-05,0,NULL,NULL,1,'loose_tol');
INSERT INTO member VALUES(4,12,'done','converged',NULL,0.00026749999999999999689,0,NULL,NULL,1,'loose_tol');
INSERT INTO member VALUES(4,13,'done','converged',NULL,2.6612500000000003123e-05,0,NULL,NULL,1,NULL);
INSERT INTO member VALUES(4,14,'done','converged',NULL,3.2397500000000002792e-05,0,NULL,NULL,1,NULL);
CREATE TABLE replacement (
  sweep INTEGER NOT NULL REFERENCES sweep, job INTEGER NOT NULL REFERENCES job, original INTEGER NOT NULL REFERENCES job,
  PRIMARY KEY (sweep, job, original)
) WITHOUT ROWID;
INSERT INTO replacement VALUES(2,9,8);
CREATE TABLE worker (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE, host TEXT NOT NULL, cpu TEXT NOT NULL, version TEXT NOT NULL
);
INSERT INTO worker VALUES(1,'node-1','node','cpu','devel');
INSERT INTO worker VALUES(2,'node-2','node','cpu','devel');
INSERT INTO worker VALUES(3,'node-3','node','cpu','devel');
INSERT INTO worker VALUES(4,'node-4','node','cpu','devel');
INSERT INTO worker VALUES(5,'node-5','node','cpu','devel');
INSERT INTO worker VALUES(6,'node-6','node','cpu','devel');
INSERT INTO worker VALUES(7,'node-7','node','cpu','devel');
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
  setup_seconds REAL, solve_seconds REAL, threads INTEGER, reasons TEXT, log_error_max REAL, log_error_l2 REAL, error_h1 REAL, log_error_h1 REAL, error_h2 REAL, log_error_h2 REAL, u_mean REAL, wasserstein REAL, mass_error REAL,
  UNIQUE (job, number)
);
INSERT INTO attempt VALUES(1,2,1,1273355237091139747,1,1,'done',NULL,'2026-12-20T04:44:25.763356Z','2026-12-20T04:44:25.765877Z','converged',2,2,1.0312372819227869137e-05,9.004167634096248777e-09,0.0016765632176272138309,0.0015904961277643377918,1.0078430972064480464,0.066499086811465615842,0.00087163099999999998999,0.00056431600000000003633,1,NULL,-6.3910092846703765445,-6.4437092813807819169,0.0032011081815488369797,-5.7442582223927809437,0.0155604106690675828,-4.1630253679665729649,1.2142094964513392429,NULL,NULL);
INSERT INTO attempt VALUES(2,3,1,8712070744090971630,1,1,'failed','f is +Inf at (x, y) = (0.5, 0.25)','2026-12-20T04:44:25.766006Z','2026-12-20T04:44:25.768433Z',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'bad_data',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO attempt VALUES(3,5,1,4733634200452997596,1,1,'done','tol = 0.0001 stopped the iteration about 0.0007 from the discrete solution, which spoils the figures: try tol = 1e-12, the default for this problem','2026-12-20T04:44:25.768561Z','2026-12-20T04:44:25.768790Z','converged',1,0,6.4624968819540674772e-05,0.00083121029571073398126,0.0019884231356965820225,0.0010684612622767972189,-1.001988423135696582,0.77218478976152127302,8.3108000000000004569e-05,3.6569999999999997148e-05,1,'loose_tol',-6.2204133484782229146,-6.841535738165693381,0.0029129044555322941914,-5.8386046008794147965,0.015509433611094336144,-4.1663068201204156437,-0.91327204032208952888,NULL,NULL);
INSERT INTO attempt VALUES(4,4,1,2080470128065683224,1,1,'done','tol = 0.0001 stopped the iteration about 0.0004 from the discrete solution, which spoils the figures: try tol = 1e-12, the default for this problem','2026-12-20T04:44:25.768795Z','2026-12-20T04:44:25.768849Z','converged',1,0,3.1835918024059476683e-05,0.0001163172288813604159,0.0027904084973484621912,0.0018602723315656413162,-0.97539488561369691588,0.89340616507861192463,3.2001000000000000744e-05,8.9069999999999995938e-06,1,'loose_tol',-5.881567279046229224,-6.2870323871543938309,0.0039462335415113240083,-5.5349936887662565254,0.024406106572509661534,-3.71292190862998428,-0.90685324765108388245,NULL,NULL);
INSERT INTO attempt VALUES(5,1,1,2505923409740655902,1,1,'done',NULL,'2026-12-20T04:44:25.763360Z','2026-12-20T04:44:25.770126Z','converged',2,2,5.1636879742568703643e-06,9.6841344574118289473e-10,0.0024565831996881115628,0.0025553159771134793809,1.0,0.066045461050686510295,0.00068185999999999995311,0.0050612410000000001772,1,NULL,-6.0089838377298070426,-5.9695793928698632768,0.0040403093145486446841,-5.5114340269327852794,0.023328241827712793698,-3.758090556795320225,1.2295856465608727692,NULL,NULL);
INSERT INTO attempt VALUES(6,7,1,6584998485825712022,2,2,'done','tol = 0.001 stopped the iteration about 0.001 from the discrete solution, which spoils the figures: try tol = 1e-12, the default for this problem','2026-12-20T04:44:26.556050Z','2026-12-20T04:44:26.556675Z','converged',1,0,9.6126515039803497458e-05,0.0031368857645103350936,0.00087564730522915468213,0.00046691644527472936018,-1.0008756473052291546,0.62279575782418383766,0.00013971700000000000416,8.2927000000000000712e-05,1,'loose_tol',-7.040547167702337461,-7.6693602343443840752,0.0015612562594730999224,-6.462264487262324053,0.00753425507412449659,-4.8882953138844875695,-0.91775799166983096366,NULL,NULL);
INSERT INTO attempt VALUES(7,6,1,3802322195192133692,2,2,'done','tol = 0.001 stopped the iteration about 0.0009 from the discrete solution, which spoils the figures: try tol = 1e-12, the default for this problem','2026-12-20T04:44:26.556053Z','2026-12-20T04:44:26.557464Z','converged',1,0,8.5184058982778015321e-05,0.0018696586061179450675,0.001175635230363236694,0.00068263267767828162031,-0.99122546897953134337,0.68492157335724268563,0.00011841599999999999923,3.9073999999999998924e-05,1,'loose_tol',-6.7459466558834826344,-7.289553650269681384,0.0021082810246749903934,-6.1618823437752814342,0.010575141499492790586,-4.5492491735726199308,-0.91618990669925615133,NULL,NULL);
INSERT INTO attempt VALUES(8,8,1,6956942233054422374,2,3,'done','tol = 0.001 stopped the iteration about 0.001 from the discrete solution, which spoils the figures: try tol = 1e-12, the default for this problem','2026-12-20T04:44:27.587535Z','2026-12-20T04:44:27.588616Z','converged',1,0,0.00010408183768221314087,0.0042859243230670166988,0.00060973636114325380219,0.00033628391138973813892,-0.99552068884821576233,0.5771748194742573057,0.00013277300000000001102,0.00041638500000000001899,1,'loose_tol',-7.4024838890671542657,-7.9975547804167241849,0.0011894976898308706747,-6.7342241703577663258,0.0055866435230528038377,-5.1873766152565368159,-0.91869861014628995121,NULL,NULL);
INSERT INTO attempt VALUES(9,9,1,5692687037180717907,2,4,'done','tol = 0.001 stopped the iteration about 0.0001 from the discrete solution, which spoils the figures: try tol = 1e-12, the default for this problem','2026-12-20T04:44:28.697461Z','2026-12-20T04:44:28.698066Z','converged',1,1,0.00013254823974727679208,7.3277015461085343657e-05,0.00064078573491432866404,0.00036185433177111816886,-0.99555173822198683719,0.5771748194742573057,0.00023019899999999999607,0.00022596100000000000039,1,'loose_tol',-7.3528154238275620357,-7.9242688255447992773,0.0012506548279357591457,-6.6840880024872975084,0.0062078030042940135144,-5.0819482291604396451,-0.91872285290445054872,NULL,NULL);
INSERT INTO attempt VALUES(10,1,2,4193661537880916102,1,5,'done',NULL,'2026-12-20T04:44:30.014419Z','2026-12-20T04:44:30.077090Z','converged',2,2,5.1636879742568703643e-06,9.6841344574118289473e-10,0.0024565831996881115628,0.0025553159771134793809,1.0,0.066045461050686510295,0.017589989000000000318,0.044096347000000001015,1,NULL,-6.0089838377298070426,-5.9695793928698632768,0.0040403093145486446841,-5.5114340269327852794,0.023328241827712793698,-3.758090556795320225,1.2295856465608727692,NULL,NULL);
INSERT INTO attempt VALUES(11,10,1,7200263349510590577,3,6,'done','tol = 0.001 stopped the iteration about 0.001 from the discrete solution, which spoils the figures: try tol = 1e-12, the default for this problem','2026-12-20T04:44:30.965077Z','2026-12-20T04:44:30.965410Z','converged',1,0,0.0001084835260766738122,0.005445061633152433432,0.00047749447553835366875,0.00025012307436146727791,-1.0004774944755383536,0.54254096392959905159,0.00014249200000000000385,5.2158999999999999851e-05,1,'loose_tol',-7.6469579676636030285,-8.2935574637947908627,0.00092497721248811337179,-6.9857414559032848799,0.004281209965259501031,-5.4535196071777241044,-0.91930595481585131167,NULL,NULL);
INSERT INTO attempt VALUES(12,11,1,809081906649549584,3,6,'done','tol = 0.001 stopped the iteration about 0.001 from the discrete solution, which spoils the figures: try tol = 1e-12, the default for this problem','2026-12-20T04:44:30.965072Z','2026-12-20T04:44:30.966327Z','converged',1,0,0.00011226227000570171974,0.0064312733255934206519,0.00036018757467060069643,0.00019151557914221900265,-0.99727852591860999265,0.51546923752885731584,0.00024474700000000002009,6.0866000000000003052e-05,1,'loose_tol',-7.9288856214570495595,-8.560541399429490994,0.0007346432823970861772,-7.2161255066341878361,0.0034351525013256068059,-5.6736939579830911739,-0.91972184618034324987,NULL,NULL);
INSERT INTO attempt VALUES(13,14,1,6287726990717570243,4,7,'done',NULL,'2026-12-20T04:44:52.932772Z','2026-12-20T04:44:52.975547Z','converged',1,1,1.6376751261438431448e-16,1.1102230246251565404e-15,NULL,NULL,-0.44999999999999990007,1.0,0.031154390000000000554,0.011116887000000000643,1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,-0.20794075711205792234,NULL,NULL);
INSERT INTO attempt VALUES(14,12,1,6421109237084283470,4,7,'done','tol = 0.0001 stopped the iteration about 8e-05 from the discrete solution, which spoils the figures: try tol = 1e-12, the default for this problem','2026-12-20T04:44:52.947151Z','2026-12-20T04:44:53.005791Z','converged',3,0,8.3740471222221448087e-05,0.00080183236789447805484,NULL,NULL,-0.26875757159310270649,0.5000553663364518675,0.013005295999999999523,0.00023091100000000001229,1,'loose_tol',NULL,NULL,NULL,NULL,NULL,NULL,0.0,0.09764951290713451415,0.00011073267290329091849);
INSERT INTO attempt VALUES(15,13,1,1573417656218008564,4,7,'done',NULL,'2026-12-20T04:44:52.975702Z','2026-12-20T04:44:53.022501Z','converged',6,0,4.7385791970457694097e-05,0.056133238904962468041,0.0020666990645155092209,0.00092064954348861625411,1.0,1.2275774908223950898,0.033360197000000001155,0.0021650179999999998904,1,NULL,-6.1818025993436016563,-6.9904311115088590966,0.0035907946345124898759,-5.629381754314646713,0.022252635081906679132,-3.8052948467347520455,1.7233419400294442969,NULL,NULL);
CREATE TABLE step (
  attempt INTEGER NOT NULL REFERENCES attempt, iteration INTEGER NOT NULL,
  update_norm REAL, residual_max REAL, lambda REAL, inner_iterations INTEGER NOT NULL,
  PRIMARY KEY (attempt, iteration)
) WITHOUT ROWID;
INSERT INTO step VALUES(1,1,0.001223889639177655822,0.011496665289162915496,NULL,1);
INSERT INTO step VALUES(1,2,1.0312372819227869137e-05,0.00010306484531340861371,NULL,1);
INSERT INTO step VALUES(3,1,6.4624968819540674772e-05,0.0039525035448796331724,1.1000000000000078603,0);
INSERT INTO step VALUES(4,1,3.1835918024059476683e-05,0.00092243056758441004366,1.0731305147170555613,0);
INSERT INTO step VALUES(5,1,0.0010147824893871654379,0.0059930704025306785753,NULL,1);
INSERT INTO step VALUES(5,2,5.1636879742568703643e-06,3.2620970090603857859e-05,NULL,1);
INSERT INTO step VALUES(6,1,9.6126515039803497458e-05,0.010397166282930955794,1.0999999999999785504,0);
INSERT INTO step VALUES(7,1,8.5184058982778015321e-05,0.0073658515102434001312,1.0893111383484435084,0);
INSERT INTO step VALUES(8,1,0.00010408183768221314087,0.012910134259626204408,1.0943790412348537444,0);
INSERT INTO step VALUES(9,1,0.00013254823974727679208,0.012910134259626204408,NULL,1);
INSERT INTO step VALUES(10,1,0.0010147824893871654379,0.0059930704025306785753,NULL,1);
INSERT INTO step VALUES(10,2,5.1636879742568703643e-06,3.2620970090603857859e-05,NULL,1);
INSERT INTO step VALUES(11,1,0.0001084835260766738122,0.014947659295695638406,1.1000000000000236255,0);
INSERT INTO step VALUES(12,1,0.00011226227000570171974,0.016588936369762229822,1.0965543492082931997,0);
INSERT INTO step VALUES(13,1,1.6376751261438431448e-16,6.9944050551384862046e-15,NULL,1);
INSERT INTO step VALUES(14,1,0.041787749531814667725,0.54304048682922323454,NULL,0);
INSERT INTO step VALUES(14,2,0.0018849378825318194828,0.043614631979956776375,NULL,0);
INSERT INTO step VALUES(14,3,8.3740471222221448087e-05,0.0053989601336955229254,NULL,0);
INSERT INTO step VALUES(15,1,0.0063297830243926236221,39.965726219302268873,NULL,0);
INSERT INTO step VALUES(15,2,0.0021267255901127302651,10.945807917028531619,NULL,0);
INSERT INTO step VALUES(15,3,0.00078004064129531542736,2.2315256708335056146,NULL,0);
INSERT INTO step VALUES(15,4,0.00029860719716638103654,0.44660541610491577557,NULL,0);
INSERT INTO step VALUES(15,5,0.00011765430679678237798,0.14794697139181778311,NULL,0);
INSERT INTO step VALUES(15,6,4.7385791970457694097e-05,0.10276790348719089251,NULL,0);
CREATE TABLE solution (
  job INTEGER NOT NULL REFERENCES job, part INTEGER NOT NULL, data BLOB NOT NULL,
  PRIMARY KEY (job, part)
);
INSERT INTO solution VALUES(2,0,X'cdf5b6456021f23f460460152020f03fed2711600582f03f1220723a7873f33f9c061e8e2961fa3f9b8a3b61c745f23f172339fe1644f03f1849d1997ea7f03f5fc3a1c9b39ff33f7433cbc62096fa3f792c378bb5b4f23f98e45feb08a8f03f0dc97c7a140ef13feb452ff56618f43f5ff980dc8737fb3f1220723a7873f33f5bf94ec59e50f13f8c0fc7836fbaf13fbc48ea1a5fe3f43f93c173e8154dfc3f86813e3c5e8bf43f9b8a3b61c745f23f792c378bb5b4f23fe8b04a737a0af63fc0e380df55e4fd3f');
INSERT INTO solution VALUES(5,0,X'0c82ac9eefebe8bf274cf229fd5eebbf2282ed246a3decbf274cf229fd5eebbf0c82ac9eefebe8bf274cf229fd5eebbf7fb582780e19eebf64d48a064a10efbf7fb582780e19eebf274cf229fd5eebbf2282ed246a3decbf64d48a064a10efbf326a45032508f0bf64d48a064a10efbf2282ed246a3decbf274cf229fd5eebbf7fb582780e19eebf64d48a064a10efbf7fb582780e19eebf274cf229fd5eebbf0c82ac9eefebe8bf274cf229fd5eebbf2282ed246a3decbf274cf229fd5eebbf0c82ac9eefebe8bf');
INSERT INTO solution VALUES(4,0,X'0c82ac9eefebe8bfb6584b3db3d9ebbfb6584b3db3d9ebbf0c82ac9eefebe8bfb6584b3db3d9ebbf0ab0cc556f36efbf0ab0cc556f36efbfb6584b3db3d9ebbfb6584b3db3d9ebbf0ab0cc556f36efbf0ab0cc556f36efbfb6584b3db3d9ebbf0c82ac9eefebe8bfb6584b3db3d9ebbfb6584b3db3d9ebbf0c82ac9eefebe8bf');
INSERT INTO solution VALUES(1,0,X'cdf5b6456021f23f000000000000f03fcdf5b6456021f23f9c061e8e2961fa3f3450ba134a62f23f9dc472bb2241f03f6c0469303b6cf23fe4b580519cbffa3f11106604872af33fb6d0c9482df2f03f911a6eee9634f33f958ed08bf4e2fb3f86813e3c5e8bf43fcdf5b6456021f23f86813e3c5e8bf43fc0e380df55e4fd3f');
CREATE TABLE output (
  sweep INTEGER NOT NULL REFERENCES sweep, position INTEGER NOT NULL, name TEXT NOT NULL, definition TEXT NOT NULL,
  PRIMARY KEY (sweep, position)
) WITHOUT ROWID;
INSERT INTO output VALUES(1,1,'mass','{"formula":"u"}');
CREATE TABLE output_value (
  job INTEGER NOT NULL REFERENCES job, definition TEXT NOT NULL, value REAL,
  PRIMARY KEY (job, definition)
) WITHOUT ROWID;
INSERT INTO output_value VALUES(1,'{"formula":"u"}',3.320092776073989782);
INSERT INTO output_value VALUES(2,'{"formula":"u"}',3.5657943468463031422);
INSERT INTO output_value VALUES(4,'{"formula":"u"}',-0.97539488561369669383);
INSERT INTO output_value VALUES(5,'{"formula":"u"}',-0.9205577295631974799);
CREATE TABLE file_part (
  hash TEXT NOT NULL, start INTEGER NOT NULL, data BLOB NOT NULL,
  PRIMARY KEY (hash, start)
);
INSERT INTO file_part VALUES('5064b0d1d22c684e9e0290ef140e32ecc7ead4e22606dd0829c2dc44e3fc9485',0,X'934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a2028322c2032292c207d202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a000000000000f03f000000000000004000000000000000400000000000000840');
CREATE TABLE job_file (
  job INTEGER NOT NULL REFERENCES job, hash TEXT NOT NULL,
  PRIMARY KEY (job, hash)
) WITHOUT ROWID;
INSERT INTO job_file VALUES(12,'5064b0d1d22c684e9e0290ef140e32ecc7ead4e22606dd0829c2dc44e3fc9485');
CREATE TABLE tally (
  sweep INTEGER NOT NULL, state TEXT NOT NULL, status TEXT NOT NULL, reasons TEXT NOT NULL, in_file INTEGER NOT NULL,
  jobs INTEGER NOT NULL CHECK (jobs >= 0), cost REAL NOT NULL,
  PRIMARY KEY (sweep, state, status, reasons, in_file)
) WITHOUT ROWID;
INSERT INTO tally VALUES(1,'done','converged','',1,2,0.00010154320000000000045);
INSERT INTO tally VALUES(1,'done','converged','loose_tol',1,2,1.7300300000000001039e-05);
INSERT INTO tally VALUES(1,'failed','','bad_data',1,1,2.0891000000000000389e-05);
INSERT INTO tally VALUES(1,'queued','','',1,0,6.7762635780344027125e-21);
INSERT INTO tally VALUES(1,'running','','',1,0,0.0);
INSERT INTO tally VALUES(2,'done','converged','loose_tol',0,1,2.1584000000000002055e-05);
INSERT INTO tally VALUES(2,'done','converged','loose_tol',1,3,0.00028638939999999998581);
INSERT INTO tally VALUES(2,'queued','','',1,0,0.0);
INSERT INTO tally VALUES(3,'done','converged','loose_tol',1,2,5.1186999999999996282e-05);
INSERT INTO tally VALUES(3,'queued','','',1,0,0.0);
INSERT INTO tally VALUES(4,'done','converged','',1,2,5.9010000000000005916e-05);
INSERT INTO tally VALUES(4,'done','converged','loose_tol',1,1,0.00026749999999999999689);
INSERT INTO tally VALUES(4,'queued','','',1,0,-2.710505431213761085e-20);
INSERT INTO tally VALUES(4,'running','','',1,0,-2.710505431213761085e-20);
CREATE INDEX member_by_job ON member (job);
CREATE INDEX member_unfinished ON member (sweep, state, cost DESC, job) WHERE state <> 'done';
CREATE TRIGGER member_transition BEFORE UPDATE OF state ON member
WHEN old.state <> 'queued' AND old.state <> 'running' AND new.state <> 'queued' AND new.state <> 'done'
BEGIN
  SELECT RAISE(ABORT, 'a finished job can only be queued again or receive a result');
END;
CREATE INDEX attempt_running ON attempt (job) WHERE outcome = 'running';
CREATE INDEX replacement_by_original ON replacement (sweep, original);
CREATE INDEX job_file_by_hash ON job_file (hash);
CREATE INDEX member_by_reasons ON member (sweep, reasons, status, in_file) WHERE state = 'done' AND reasons IS NOT NULL;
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
CREATE VIEW results AS
SELECT s.name AS sweep, j.hash AS job, j.repeat, m.state, m.status, coalesce(m.message, a.message) AS message,
  (SELECT count(*) FROM attempt WHERE attempt.job = m.job) AS attempts,
  (SELECT hash FROM job WHERE job.id = m.rerun_of) AS rerun_of, j.problem, j.n, j.cells, j.sigma, j.mu_x, j.mu_y, j.l, j.eps, j.guess, j.guess_c, j.method, j.linear, j.eta, j.lambda_max, j.tol, j.max_iterations, j.linear_tol, j.green_m, j.anderson, j.branch,
  j.h, j.constants, j.definition, j.exclusive, a.iterations, a.inner_iterations, a.update_norm, a.residual_max, a.error_max, a.error_l2, a.u_min, a.f_min,
  a.setup_seconds, a.solve_seconds, a.setup_seconds + a.solve_seconds AS seconds,
  coalesce(a.threads, j.threads) AS threads, j.threads AS threads_requested,
  w.name AS worker, w.host, w.cpu, w.version, a.started_at, a.finished_at, j.dim, j.scheme, j.stencil_width, a.error_h1, a.error_h2, a.u_mean, a.wasserstein, a.mass_error,
  substr(m.reasons, 1, instr(m.reasons || ' ', ' ') - 1) AS reason, m.reasons, j.revision, m.in_file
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
  a.id IS j.result AS is_current, a.status, a.iterations, a.inner_iterations, a.update_norm, a.residual_max, a.error_max, a.error_l2, a.u_min, a.f_min,
  a.setup_seconds, a.solve_seconds, a.setup_seconds + a.solve_seconds AS seconds, a.threads,
  w.host, w.cpu, w.version, substr(a.reasons, 1, instr(a.reasons || ' ', ' ') - 1) AS reason, a.reasons, j.revision, a.error_h1, a.error_h2, a.u_mean, a.wasserstein, a.mass_error
FROM attempt a JOIN job j ON j.id = a.job JOIN worker w ON w.id = a.worker;
CREATE VIEW convergence AS
WITH converged AS (
  SELECT s.name AS sweep, j.hash AS job, j.problem, j.n, j.cells, j.sigma, j.mu_x, j.mu_y, j.l, j.eps, j.guess, j.guess_c, j.method, j.linear, j.eta, j.lambda_max, j.tol, j.max_iterations, j.linear_tol, j.green_m, j.anderson, j.branch, j.dim, j.scheme, j.stencil_width, j.threads AS threads_requested,
    j.constants, j.definition, j.revision, j.h, j.log_h, a.error_max, a.log_error_max, a.error_l2, a.log_error_l2, a.error_h1, a.log_error_h1, a.error_h2, a.log_error_h2,
    a.iterations, a.setup_seconds + a.solve_seconds AS seconds, a.u_mean, m.in_file
  FROM member m JOIN sweep s ON s.id = m.sweep JOIN job j ON j.id = m.job JOIN attempt a ON a.id = j.result
  WHERE m.status = 'converged'
), mesh AS (
  SELECT sweep, problem, sigma, mu_x, mu_y, l, eps, guess, guess_c, method, linear, eta, lambda_max, tol, linear_tol, anderson, branch, threads_requested, constants, definition, revision, dim, scheme, stencil_width, green_m, n, cells, h, log_h,
    min(max_iterations) AS max_iterations, min(job) AS job, max(in_file) AS in_file, min(error_max) AS error_max, min(log_error_max) AS log_error_max, min(error_l2) AS error_l2, min(log_error_l2) AS log_error_l2, min(error_h1) AS error_h1, min(log_error_h1) AS log_error_h1, min(error_h2) AS error_h2, min(log_error_h2) AS log_error_h2, min(iterations) AS iterations, min(seconds) AS seconds, min(u_mean) AS u_mean
  FROM converged GROUP BY sweep, problem, sigma, mu_x, mu_y, l, eps, guess, guess_c, method, linear, eta, lambda_max, tol, linear_tol, anderson, branch, threads_requested, constants, definition, revision, dim, scheme, stencil_width, green_m, n
), marked AS (
  SELECT *, CASE WHEN green_m = n AND count(*) OVER same_m = 1 THEN 0 ELSE green_m END AS series_m
  FROM mesh WINDOW same_m AS (PARTITION BY sweep, problem, sigma, mu_x, mu_y, l, eps, guess, guess_c, method, linear, eta, lambda_max, tol, linear_tol, anderson, branch, threads_requested, constants, definition, revision, dim, scheme, stencil_width, green_m)
)
SELECT sweep, problem, sigma, mu_x, mu_y, l, eps, guess, guess_c, method, linear, eta, lambda_max, tol, linear_tol, anderson, branch, threads_requested, constants, definition, green_m, max_iterations, job, n, cells, h, error_max, error_l2, 
  (lag(log_error_max) OVER series - log_error_max) / (lag(log_h) OVER series - log_h) AS order_max, 
  (lag(log_error_l2) OVER series - log_error_l2) / (lag(log_h) OVER series - log_h) AS order_l2,
  revision, dim, scheme, stencil_width, error_h1, error_h2, 
  (lag(log_error_h1) OVER series - log_error_h1) / (lag(log_h) OVER series - log_h) AS order_h1, 
  (lag(log_error_h2) OVER series - log_error_h2) / (lag(log_h) OVER series - log_h) AS order_h2, iterations, seconds, u_mean, in_file
FROM marked WINDOW series AS (PARTITION BY sweep, problem, sigma, mu_x, mu_y, l, eps, guess, guess_c, method, linear, eta, lambda_max, tol, linear_tol, anderson, branch, threads_requested, constants, definition, revision, dim, scheme, stencil_width, series_m ORDER BY n);
CREATE VIEW sweeps AS
SELECT s.name, coalesce(sum(t.jobs), 0) AS jobs,
  coalesce(sum(t.jobs * (t.state = 'queued')), 0) AS queued,
  coalesce(sum(t.jobs * (t.state = 'running')), 0) AS running,
  coalesce(sum(t.jobs * (t.state = 'done')), 0) AS done,
  coalesce(sum(t.jobs * (t.state = 'failed')), 0) AS failed,
  coalesce(sum(t.jobs * (t.state = 'cancelled')), 0) AS cancelled,
  s.priority, s.submitted_at, s.text, s.overrides, s.file, coalesce(sum(t.jobs * (NOT t.in_file)), 0) AS older
FROM sweep s LEFT JOIN tally t ON t.sweep = s.id
GROUP BY s.id;
CREATE VIEW outputs AS
SELECT s.name AS sweep, j.hash AS job, o.name, v.value
FROM sweep s JOIN member m ON m.sweep = s.id JOIN job j ON j.id = m.job
JOIN output o ON o.sweep = s.id JOIN output_value v ON v.job = m.job AND v.definition = o.definition
WHERE m.state = 'done';
COMMIT;
PRAGMA application_id = 1296126807; PRAGMA user_version = 2;
