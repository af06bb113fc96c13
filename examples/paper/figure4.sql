-- (a) time and (b) error against n.
SELECT linear, n, status, seconds, error_max, error_l2
FROM results WHERE sweep = 'figure4' ORDER BY linear, n;
