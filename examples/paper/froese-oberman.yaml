# The errors of this discretisation in Froese and Oberman, J. Comput. Phys. 230 (2011), table 3.
params: {problem: [exp, sphere], cells: [31, 63, 127, 255], method: auto}
