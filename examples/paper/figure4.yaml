# Time and error of the L-scheme against n, for each linear solver.
params:
  problem: gaussian
  n: [25, 50, 100, 200]
  guess: convex
  guess_c: 30
  linear: [green-dense, cg, pcg-ilu, pcg-amg, amg, dst]
  green_m: 50
  threads: 1
exclude:
  - linear == "green-dense" && n > 100
exclusive: true
