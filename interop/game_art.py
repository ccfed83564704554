"""Small Aseprite files for the engine tests. As a script, it writes `hero.aseprite` into a folder."""

import struct
import sys
import zlib
from pathlib import Path

FORWARD, REVERSE, PING_PONG, PING_PONG_REVERSE = range(4)
FLIP_X, FLIP_Y, TRANSPOSE = 1 << 31, 1 << 30, 1 << 29
PIXELS, GROUP, TILEMAP = range(3)

AWKWARD = 'say "é"\n</style>\\'
DURATIONS = [100, 50, 150, 200]


def text(string):
    return struct.pack("<H", len(string.encode())) + string.encode()


def chunk(kind, body):
    return struct.pack("<IH", 6 + len(body), kind) + body


def rgba(width, height, color):
    return b"".join(bytes(color(x, y)) for y in range(height) for x in range(width))


def layer(name, kind=PIXELS, tileset=0, level=0, visible=True, opacity=255):
    body = struct.pack("<HHH4xHB3x", 2 + visible, kind, level, 0, opacity) + text(name)
    return chunk(0x2004, body + (struct.pack("<I", tileset) if kind == TILEMAP else b""))


def pixel_cel(index, at, size, color):
    head = struct.pack("<HhhBH7xHH", index, *at, 255, 2, *size)
    return chunk(0x2005, head + zlib.compress(rgba(*size, color)))


def tile_cel(index, at, rows):
    head = struct.pack("<HhhBH7xHHH", index, *at, 255, 3, len(rows[0]), len(rows), 32)
    masks = struct.pack("<4I10x", TRANSPOSE - 1, FLIP_X, FLIP_Y, TRANSPOSE)
    cells = b"".join(struct.pack("<I", cell) for row in rows for cell in row)
    return chunk(0x2005, head + masks + zlib.compress(cells))


def tileset(number, width, height):
    """The empty tile and two others, in which no two pixels are alike."""

    def color(x, y):
        return (0, 0, 0, 0) if y < height else (x * 30, y * 10, number * 90, 255)

    image = zlib.compress(rgba(width, 3 * height, color))
    head = struct.pack("<IIIHHh14x", number, 6, 3, width, height, 1) + text(f"set {number}")
    return chunk(0x2023, head + struct.pack("<I", len(image)) + image)


def tags(*entries):
    records = (struct.pack("<HHBH10x", *numbers) + text(name) for name, *numbers in entries)
    return chunk(0x2018, struct.pack("<H8x", len(entries)) + b"".join(records))


def pivot_slice(name, bounds, pivot):
    key = struct.pack("<IiiIIii", 0, *bounds, *pivot)
    return chunk(0x2022, struct.pack("<II4x", 1, 2) + text(name) + key)


def user_text(string):
    return chunk(0x2020, struct.pack("<I", 1) + text(string))


def aseprite(size, frames):
    """An RGBA file from pairs of a duration and a list of chunks."""
    body = b""
    for duration, chunks in frames:
        data = b"".join(chunks)
        body += struct.pack("<IHHH6x", 16 + len(data), 0xF1FA, len(chunks), duration) + data
    header = struct.pack("<IHHHHHIH", 128 + len(body), 0xA5E0, len(frames), *size, 32, 1, 100)
    return header.ljust(128, b"\0") + body


def write_hero(folder):
    """Four 12x10 frames. Frame n is a block of (n + 2)x3 at (n + 1, n), whose red is 50 (n + 1)."""
    frames = []
    for n, duration in enumerate(DURATIONS):
        block = pixel_cel(0, (n + 1, n), (n + 2, 3), lambda x, y, n=n: (50 * (n + 1), x, y, 255))
        frames.append((duration, [block]))
    frames[0][1][:0] = [
        tags(
            ("walk", 0, 3, FORWARD, 0),
            ("sway", 0, 2, PING_PONG_REVERSE, 2),
            ("back", 1, 3, REVERSE, 2),
            (AWKWARD, 3, 3, FORWARD, 1),
        ),
        layer("body"),
        pivot_slice("feet", (2, 4, 8, 6), (1, 6)),
        user_text(AWKWARD),
    ]
    path = Path(folder) / "hero.aseprite"
    path.write_bytes(aseprite((12, 10), frames))
    return path


if __name__ == "__main__":
    write_hero(sys.argv[1])
