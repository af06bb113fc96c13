# A mesh study of the oscillating problem: 4 meshes x 2 frequencies x 2 safety factors x 2 guesses.
name: quickstart
params:
  problem: oscillating
  n: {from: 50, to: 400, factor: 2}
  l: [4, 12]
  eta: [1.1, 1.5]
  guess: [poisson, convex]
