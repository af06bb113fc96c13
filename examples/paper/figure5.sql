-- (a) time and (b) iterations against n.
SELECT l, linear, n, status, seconds, iterations
FROM results WHERE sweep = 'figure5' ORDER BY l, linear, n;
