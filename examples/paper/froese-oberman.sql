-- The computed errors beside the published ones.
WITH published(problem, cells, error) AS (VALUES
  ('exp', 31, 7.14e-5), ('exp', 63, 1.73e-5), ('exp', 127, 4.3e-6), ('exp', 255, 1.1e-6),
  ('sphere', 31, 17.15e-3), ('sphere', 63, 12.53e-3), ('sphere', 127, 9.00e-3), ('sphere', 255, 6.42e-3))
SELECT problem, cells, error_max, error AS published
FROM results JOIN published USING (problem, cells)
WHERE sweep = 'froese-oberman' ORDER BY problem, cells;
