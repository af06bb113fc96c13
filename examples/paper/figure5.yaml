# Time and iterations on the oscillating problem, for two frequencies.
params:
  problem: oscillating
  l: [6, 12]
  n: [25, 50, 100, 150]
  guess: convex
  guess_c: 5
  linear: [green-dense, cg, pcg-ilu, pcg-amg, amg]
  green_m: 50
  threads: 1
exclude:
  - linear == "green-dense" && n > 100
exclusive: true
