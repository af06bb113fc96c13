# The Gaussian solution and its right-hand side.
params: {problem: gaussian, n: 100}
save_solution: true
