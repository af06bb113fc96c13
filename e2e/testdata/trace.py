# Follows the manual's lines, which give x, y, height, index and distance. It sends the example's round beam through
# that lens by Snell's law, without any small-angle formula, and finds where each ray meets the screen.
RAYS_A_SIDE, RADIUS = 1500, 10

across = ((np.arange(RAYS_A_SIDE) + 0.5) / RAYS_A_SIDE * 2 - 1) * RADIUS
ray_x, ray_y = np.meshgrid(across, across)
in_beam = ray_x**2 + ray_y**2 < RADIUS**2
ray_x, ray_y = ray_x[in_beam], ray_y[in_beam]

step_x, step_y = x[0, 1] - x[0, 0], y[1, 0] - y[0, 0]
s, j = np.modf((ray_x - x[0, 0]) / step_x)
t, k = np.modf((ray_y - y[0, 0]) / step_y)
j, k = j.astype(int), k.astype(int)


def at_rays(f):
    return (1 - t) * ((1 - s) * f[k, j] + s * f[k, j + 1]) + t * ((1 - s) * f[k + 1, j] + s * f[k + 1, j + 1])


slope_y, slope_x = np.gradient(height, step_y, step_x)
normal = np.array([-at_rays(slope_x), -at_rays(slope_y), np.ones_like(ray_x)])
normal /= np.linalg.norm(normal, axis=0)
cos_inside = normal[2]
cos_outside = np.sqrt(1 - index**2 * (1 - cos_inside**2))
direction = (cos_outside - index * cos_inside) * normal
direction[2] += index
length = (distance - at_rays(height)) / direction[2]
hit_x, hit_y = ray_x + length * direction[0], ray_y + length * direction[1]


def light(rows, columns):
    """The share of the rays in each bin of the example's target, from the top row down."""
    counts, _, _ = np.histogram2d(hit_y, hit_x, (rows, columns), [(-10, 10), (-20, 20)])
    return counts[::-1] / len(hit_x)
