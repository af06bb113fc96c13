-- The norm of the update against the iteration.
SELECT guess_c, method, linear, status, iteration, h.update_norm
FROM results JOIN history h USING (job)
WHERE sweep = 'figure3'
ORDER BY guess_c, method, linear, iteration;
