# The equation det D²u = 1 + x² on ellipses of half-axes 1 and b, with u = 0 on the boundary. No exact
# solution is known, so the depth at the centre gives the order of convergence. Afterwards:
#   coordinator table
name: curved-domain
problems:
  lens:
    f: 1 + x^2
    boundary: 0
    domain: [-1, 1, -1, 1]             # the box that holds the grid
    inside: x^2 + (y/b)^2 < 1          # the part of it in which to solve
params:
  problem: lens
  b: [0.5, 0.75, 1]
  cells: [32, 64, 128]
  method: auto
outputs:
  depth: {at: [0, 0]}
