-- (a) time and (b) iterations against n.
SELECT method, linear, n, status, min(seconds) AS seconds, iterations
FROM results WHERE sweep = 'figure8' GROUP BY method, linear, n;
