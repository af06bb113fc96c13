-- The exact solution u and the right-hand side f = det D²u at each node of the job's mesh.
WITH RECURSIVE
  job AS (SELECT * FROM results WHERE sweep = 'figure1'),
  axis(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM axis, job WHERE i < cells),
  node AS (
    SELECT job.*, j.i * h AS x, k.i * h AS y, (j.i * h - mu_x) / sigma AS p, (k.i * h - mu_y) / sigma AS q
    FROM job, axis k, axis j),
  bell AS (SELECT *, exp(-(p * p + q * q) / 2) AS e FROM node)
SELECT x, y, -e AS u, (1 - p * p - q * q) * e * e / pow(sigma, 4) AS f FROM bell ORDER BY y, x;
