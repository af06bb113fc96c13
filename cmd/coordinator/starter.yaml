# A sweep for masweep. It is named after this file, unless you add "name: ...".
#   coordinator plan FILE    checks it and counts its jobs
#   coordinator run FILE     runs it; after an edit, only the new jobs are computed

# Each parameter takes a value, a list or a range, and every combination is a job.
params:
  problem: gaussian                      # or curvature, oscillating, exp, sphere, flat
  cells: {from: 16, to: 256, factor: 2}  # 16 32 64 128 256 cells a side; or n, the interior points
  sigma: [0.8, 1]                        # width of the Gaussian
  eta: [1.1, 1.5]                        # safety factor of the L-scheme
  # method: [lscheme, newton]            # or guarded, local, newton-sqrt, auto
  # dim: [2, 3]                          # in 3-D, start with at most 64 cells a side
  # scheme: [centred, monotone]          # monotone suits singular solutions, in 2-D
  # tol: 1e-10                           # stop when the update's norm is at most this

# Each case is a copy of params with some values replaced or added.
# cases:
#   - {guess: poisson}
#   - {guess: convex, guess_c: [5, 10]}

# Jobs that meet any of these conditions are dropped.
# exclude:
#   - eta > 1.2 && cells > 128

# A problem of your own, on [x0, x1] x [y0, y1]. To solve it, put "problem: bowl" and
# "method: auto" under params, and remove sigma and eta.
# problems:
#   bowl: {exact: "exp((x^2 + y^2)/2)", domain: [-1, 2, 0, 1]}
#   cube: {exact: "exp((x^2 + y^2 + z^2)/2)", domain: [0, 1, 0, 1, 0, 1]}
#   disk: {f: 1, boundary: 0, domain: [-1, 1, -1, 1], inside: "x^2 + y^2 < 1"}
#   move: {source: "1 + x*y", target: 1}   # optimal transport; a density may be {file: cat.png}

# Numbers to take from each solution. They give an order of convergence without an exact solution.
# outputs:
#   middle: {at: [0.5, 0.5]}             # the value of u there
#   energy: {integral: "ux^2 + uy^2"}

# save_solution: true                    # keep each solution, for report and export
# repeats: 3                             # solve each job this many times, to measure its time
# exclusive: true                        # each job runs alone on its worker, for clean timings
# timeout: 10m                           # time limit for each job
