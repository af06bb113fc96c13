# A mesh adapted to a front. The map carries a uniform density to one that is ten times as great along
# the front, so the cells of a regular grid become a tenth as large there. Afterwards:
#   coordinator report --plots figures     # figures/grid.png is the mesh
#   coordinator export --out mesh          # JOB-map.npy holds its nodes
name: adapted-mesh
problems:
  front: {source: 1, target: {file: images/front.png}}
params:
  problem: front
  cells: 256
save_solution: true
