# The paper proves, for a smooth convex domain in any dimension, that the L-scheme converges at a
# rate that does not depend on the mesh. So the iterations should level off as cells grows. Afterwards:
#   coordinator query "select problem, cells, iterations, order_max from convergence where sweep = 'disk-and-ball' order by 1, 2"
name: disk-and-ball
problems:
  disk:
    exact: exp((x^2 + y^2)/2)
    domain: [-1, 1, -1, 1]
    inside: x^2 + y^2 < 1
  ball:
    exact: exp((x^2 + y^2 + z^2)/2)
    domain: [-1, 1, -1, 1, -1, 1]
    inside: x^2 + y^2 + z^2 < 1
params:
  method: lscheme
cases:
  - {problem: disk, cells: [32, 64, 128, 256]}
  - {problem: ball, cells: [12, 24, 48]}
