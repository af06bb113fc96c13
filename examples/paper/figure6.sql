-- The norm of the update against the iteration.
SELECT method, linear, iteration, h.update_norm
FROM results JOIN history h USING (job)
WHERE sweep = 'figure6'
ORDER BY method, linear, iteration;
