# Convergence from the saddle-shaped guess. The L-scheme as printed converges from C = 4 and
# diverges from the paper's C = 10, where guarded and local converge.
params: {problem: gaussian, n: 50, guess: saddle, guess_c: 10, green_m: 50}
cases:
  - {guess_c: [4, 10], linear: [green-dense, cg, pcg-ilu, pcg-amg, amg]}
  - {method: [guarded, local]}
