# Convergence of the two L-schemes and of Newton's method, from near the solution.
params: {problem: gaussian, n: 30, guess: convex, guess_c: 0.1}
cases:
  - {method: lscheme, linear: [green-dense, pcg-amg], green_m: 50}
  - {method: newton, linear: pcg-amg}
