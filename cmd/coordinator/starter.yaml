# A sweep for masweep. It is named after this file, unless you add "name: ...".
#   coordinator plan FILE    checks it and counts its jobs
#   coordinator run FILE     runs it; after an edit, only the new jobs are computed

# Your equations. Give exact, or f and boundary. The domain is [x0, x1, y0, y1].
# A name that masweep does not know, here a, is a constant, and takes its values under params.
problems:
  bowl: {exact: "exp(a*(x^2 + y^2)/2)", domain: [-1, 1, -1, 1]}
  # disk: {f: a, boundary: 0, domain: [-1, 1, -1, 1], inside: "x^2 + y^2 < 1"}
  # cube: {exact: "exp(a*(x^2 + y^2 + z^2)/2)", domain: [0, 1, 0, 1, 0, 1]}   # start with at most 64 cells
  # move: {source: "1 + a*x*y", target: 1}   # optimal transport; a density may be {file: cat.png}

# Each parameter takes a value, a list or a range, and every combination is a job.
params:
  problem: bowl                          # built in: gaussian, curvature, oscillating, exp, sphere, flat
  a: [0.25, 0.5, 1, 2]                   # remove this line if no formula uses a
  cells: {from: 16, to: 256, factor: 2}  # 16 32 64 128 256 cells a side; or n, the interior points
  method: auto                           # or lscheme, guarded, local, newton, newton-sqrt
  # scheme: [centred, monotone]          # monotone suits singular solutions, in 2-D
  # tol: 1e-10                           # stop when the update's norm is at most this

# Each case is a copy of params with some values replaced or added.
# cases:
#   - {method: auto}
#   - {method: lscheme, eta: [1.1, 1.5]}

# Jobs that meet any of these conditions are dropped.
# exclude:
#   - a > 1 && cells > 128

# Numbers to take from each solution. They give an order of convergence without an exact solution.
# outputs:
#   middle: {at: [0.5, 0.5]}             # the value of u there
#   energy: {integral: "ux^2 + uy^2"}

# save_solution: true                    # keep each solution, for report and export
# repeats: 3                             # solve each job this many times, to measure its time
# exclusive: true                        # each job runs alone on its worker, for clean timings
# timeout: 10m                           # time limit for each job
