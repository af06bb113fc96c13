# The paper's Gaussian in two and three dimensions, and a problem of your own on a box. Afterwards:
#   coordinator table
name: three-dimensions
problems:
  brick:                               # six numbers make the domain a box, and z a coordinate
    exact: exp((x^2 + y^2 + z^2)/2)
    domain: [0, 1, 0, 0.5, -0.25, 1]
params:
  cells: [16, 32, 64]
cases:
  - {problem: gaussian, dim: [2, 3]}
  - {problem: brick, method: auto}
