-- Tables only: the views are made anew from views.go after every migration.

-- Changes when an edit changes what the sweep's file names without --set; NULL if it was not recorded.
ALTER TABLE sweep ADD COLUMN edition TEXT;

-- The jobs that a sweep's file names by itself, if it was last run with --set. They need not be
-- members, or even be in the table job. After a run without --set the members say it all.
CREATE TABLE named_job (
  sweep INTEGER NOT NULL REFERENCES sweep, hash TEXT NOT NULL,
  PRIMARY KEY (sweep, hash)
) WITHOUT ROWID;

-- The name under which workers know the database, and the file that has it. A copy gets a name of its own.
ALTER TABLE identity ADD COLUMN mount TEXT NOT NULL DEFAULT '';
ALTER TABLE identity ADD COLUMN path TEXT NOT NULL DEFAULT '';
ALTER TABLE identity ADD COLUMN inode INTEGER NOT NULL DEFAULT 0;

-- What the sweep's file asks for although --set does not. Such an output is shown, but no job is computed for it.
-- Such solutions are kept, but no new one is saved.
ALTER TABLE output ADD COLUMN wanted INTEGER NOT NULL DEFAULT 1;
ALTER TABLE sweep ADD COLUMN file_saves_solution INTEGER NOT NULL DEFAULT 0;

-- Why an attempt ended, as a code of package cause, where a later coordinator needs to know. Earlier formats have only the message.
ALTER TABLE attempt ADD COLUMN cause TEXT;
UPDATE attempt SET cause = 'cut_short' WHERE outcome = 'interrupted' AND message = 'its worker was stopped';
UPDATE attempt SET cause = 'coordinator_died' WHERE outcome IN ('interrupted', 'lost') AND message = 'the coordinator died while solving it';

-- The bytes that sending the job's solution takes, beyond those of the solve.
ALTER TABLE job ADD COLUMN send_memory INTEGER NOT NULL DEFAULT 0;
UPDATE job SET send_memory = 32 * n * n * iif(dim = 3, n, 1);

ALTER TABLE attempt ADD COLUMN wasserstein_low REAL;
ALTER TABLE attempt ADD COLUMN wasserstein_high REAL;
ALTER TABLE attempt ADD COLUMN f_roughness REAL;
