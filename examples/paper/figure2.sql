-- The exact solution u and the right-hand side f = det D²u at each node of the job's mesh.
WITH RECURSIVE
  job AS (SELECT *, l * pi() AS w FROM results WHERE sweep = 'figure2'),
  axis(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM axis, job WHERE i < cells),
  node AS (
    SELECT job.*, j.i * h AS x, k.i * h AS y, (j.i * h - mu_x) / sigma AS p, (k.i * h - mu_y) / sigma AS q
    FROM job, axis k, axis j),
  part AS (
    SELECT *, exp(-(p * p + q * q) / 2) / pow(sigma, 2) AS e,
      eps * sin(w * x) * sin(w * y) AS s, eps * cos(w * x) * cos(w * y) AS c
    FROM node)
SELECT x, y, -e * sigma * sigma - s AS u,
  (e * (1 - p * p) + w * w * s) * (e * (1 - q * q) + w * w * s) - pow(e * p * q + w * w * c, 2) AS f
FROM part ORDER BY y, x;
