# Newton's method with each preconditioner, against n.
params:
  problem: gaussian
  n: {from: 10, to: 100, step: 10}
  guess: convex
  guess_c: 0.1
  method: newton
  linear: [cg, pcg-ilu, pcg-amg, direct]
repeats: 3
exclusive: true
