# Two problems of your own. Afterwards:
#   coordinator query "select problem, constants, h, error_max, error_max / (h*h) from results where problem = 'bowl'"
#   coordinator query "select constants, n, iterations, u_min from results where problem = 'dome'"
name: own-problem
problems:
  bowl:                                # a manufactured solution: f and the boundary values follow
    exact: exp(a*(x^2 + y^2)/2)
    domain: [-1, 2, 0, 1]              # x0, x1, y0, y1
  dome:                                # Gauss curvature k, with the rim on a paraboloid
    f: k*(1 + ux^2 + uy^2)^2
    boundary: (x^2 + y^2)/2
    domain: [-0.5, 0.5, -0.5, 0.5]
params:
  cells: {from: 16, to: 128, factor: 2}
  method: auto
cases:                                 # each problem with its own constant
  - {problem: bowl, a: [0.25, 0.5]}
  - {problem: dome, k: [0.25, 0.5]}
