# The oscillating solution and its right-hand side. The default eps keeps f positive; the
# paper's 1e-3 does not at l = 12.
params: {problem: oscillating, l: 12, n: 100}
save_solution: true
