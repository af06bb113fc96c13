-- The average number of steps in a linear solve.
SELECT n,
  round(avg(steps) FILTER (WHERE linear = 'pcg-amg'), 1) AS with_amg,
  round(avg(steps) FILTER (WHERE linear = 'pcg-ilu'), 1) AS with_ilu,
  round(avg(steps) FILTER (WHERE linear = 'cg'), 1) AS without
FROM (SELECT n, linear, 1.0 * inner_iterations / iterations AS steps FROM results WHERE sweep = 'table1')
GROUP BY n;
