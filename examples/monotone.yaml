# The gradient of the solution of "sphere" is infinite at a corner. The monotone scheme's error is
# far smaller there than the centred scheme's, and falls faster. Afterwards:
#   coordinator table
name: monotone
params:
  problem: sphere
  cells: [32, 64, 128]
  method: auto
cases:
  - {scheme: centred}
  - {scheme: monotone, stencil_width: 2}
