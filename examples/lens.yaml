# A round, uniform beam carried to lettering on black. Lengths are in millimetres.
# Put a PNG or JPEG of your own in its place, and give target_domain its shape. Afterwards:
#   coordinator report --plots figures     # figures/delivered.png is the light that arrives
#   coordinator export --out results       # docs/transport.md turns this into a lens
name: lens
problems:
  beam:
    source: "x^2 + y^2 < 10^2"
    domain: [-10, 10, -10, 10]
    target: {file: images/lettering.png}
    target_domain: [-20, 20, -10, 10]
params:
  problem: beam
  cells: 512
save_solution: true
