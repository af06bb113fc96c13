# The last part of the program that lens-picture puts together, after the manual's lines and the tracing of rays.
import struct
import sys
import zlib

SIDE, MARGIN, CONTOURS = 300, 16, 30  # the first two in pixels
THIN, THICK = np.array([40, 85, 150]), np.array([205, 220, 235])

nodes = np.linspace(0, len(height) - 1, SIDE).round().astype(int)
shown = np.ix_(nodes[::-1], nodes)
lit = x[shown] ** 2 + y[shown] ** 2 < RADIUS**2
level = height[shown] / height[shown][lit].max()
lens = THIN + level[..., None] * (THICK - THIN)
band = np.floor(level * CONTOURS)
lens[(band != np.roll(band, 1, 0)) | (band != np.roll(band, 1, 1))] *= 0.5
lens[~lit] = 0

screen = light(SIDE, 2 * SIDE)
white = np.median(screen[screen > screen.mean()])
screen = np.repeat(255 * np.minimum(screen / white, 1)[..., None], 3, axis=2)

framed = [np.pad(part, [(MARGIN, MARGIN), (MARGIN, MARGIN), (0, 0)]) for part in (lens, screen)]
pixels = np.hstack(framed).round().astype(np.uint8)


def chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


BITS, RGB = 8, 2
header = struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], BITS, RGB, 0, 0, 0)
rows = b"".join(b"\0" + row.tobytes() for row in pixels)
with open(sys.argv[1], "wb") as file:
    file.write(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows, 9)) + chunk(b"IEND", b""))
