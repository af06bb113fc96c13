# A picture carried to uniform light: the map spreads its bright parts and shrinks its dark ones.
# Put a PNG or JPEG of your own in its place. Afterwards:
#   coordinator report --plots figures     # figures/delivered.png is the light that arrives
name: uniform-light
problems:
  sailing: {source: {file: images/sailing.png}, target: 1}
params:
  problem: sailing
  cells: 256
save_solution: true
