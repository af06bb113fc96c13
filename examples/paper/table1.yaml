# Conjugate-gradient steps in each iteration, with and without preconditioning. The paper gives
# no linear tolerance; this is the default, 1e-5.
params: {problem: gaussian, n: [50, 100, 200], guess: convex, guess_c: 1, linear: [cg, pcg-ilu, pcg-amg]}
