-- (a) time and (b) iterations against n.
SELECT linear, n, status, min(seconds) AS seconds, iterations
FROM results WHERE sweep = 'figure7' GROUP BY linear, n;
