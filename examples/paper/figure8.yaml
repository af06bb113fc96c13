# The two L-schemes and Newton's method, against n.
params: {problem: gaussian, n: {from: 20, to: 100, step: 10}, guess: convex, guess_c: 0.1, threads: 1}
cases:
  - {method: lscheme, linear: [green-dense, pcg-amg], green_m: 50}
  - {method: newton, linear: pcg-amg}
repeats: 3
exclusive: true
