"""The tests' sprites, and the pictures that they should give, worked out without pixferry."""

import base64
import struct

import game_art as ase
import numpy as np
from PIL import Image

DURATIONS = ase.DURATIONS
SIZE = (12, 10)
RED, GREEN, BLUE = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255)
ODD_LAYER = '--hat, "é" \\ $HOME %s `x`'
ODD_TAG = "-a,b: 走る/[1] \"q\" 'r'"
# For each tag, its frames in the order that they play, and whether it loops.
PLAYS = {
    "walk": ([0, 1, 2, 3], True),
    "sway": ([2, 1, 0, 1, 2], False),
    ODD_TAG: ([3, 2], True),
    ase.AWKWARD: ([1], False),
}


def _body(n):
    """A block whose pixels all differ, with faint ones among them."""
    return (n + 1, n), (n + 2, 3), lambda x, y: (50 * (n + 1), 40 * x, 40 * y, [255, 128, 3][y])


_HAT = (10, 0), (2, 1), lambda x, y: GREEN
_SKETCH = (0, 9), (3, 1), lambda x, y: BLUE


def hero():
    """Four frames and three layers, of which one is hidden. The slice `hit` is there in frames 1 and 2."""
    keys = [(1, 2, 4, 8, 6), (2, 3, 1, 4, 2), (3, 0, 0, 0, 0)]
    hit = struct.pack("<II4x", len(keys), 0) + ase.text("hit") + b"".join(struct.pack("<IiiII", *key) for key in keys)
    frames = [
        (duration, [ase.pixel_cel(index, *cel) for index, cel in enumerate([_body(n), _HAT, _SKETCH])])
        for n, duration in enumerate(DURATIONS)
    ]
    frames[0][1][:0] = [
        ase.tags(
            ("walk", 0, 3, ase.FORWARD, 0),
            ("sway", 0, 2, ase.PING_PONG_REVERSE, 2),
            (ODD_TAG, 2, 3, ase.REVERSE, 0),
            (ase.AWKWARD, 1, 1, ase.FORWARD, 1),
        ),
        ase.layer("body"),
        ase.layer(ODD_LAYER),
        ase.layer("sketch", visible=False),
        ase.chunk(0x2022, hit),
        ase.pivot_slice("left: föot", (2, 4, 8, 6), (1, 6)),
        ase.user_text(ase.AWKWARD),
    ]
    return ase.aseprite(SIZE, frames)


def hero_frame(n, body=True, hat=True, sketch=False, scale=1):
    canvas = Image.new("RGBA", SIZE)
    for is_shown, (at, size, color) in [(body, _body(n)), (hat, _HAT), (sketch, _SKETCH)]:
        if is_shown:
            canvas.paste(Image.frombytes("RGBA", size, ase.rgba(*size, color)), at)
    return pixels(canvas.resize((SIZE[0] * scale, SIZE[1] * scale), Image.Resampling.NEAREST))


def square(color, duration=100, side=2, frames=1, chunks=()):
    cel = ase.pixel_cel(0, (0, 0), (side, side), lambda x, y: color)
    return ase.aseprite((side, side), [(duration, [*chunks, ase.layer("a"), cel])] + [(duration, [cel])] * (frames - 1))


def plain(color, side=2):
    return pixels(Image.new("RGBA", (side, side), color))


def tilemap():
    """Two tilesets. The last tile of the first has a text."""
    texts = [ase.user_text(text) for text in ("of the set", "", "", ase.AWKWARD)]
    chunks = [ase.tileset(0, 4, 4), *texts, ase.tileset(1, 2, 3), ase.layer("map", ase.TILEMAP)]
    return ase.aseprite((8, 4), [(100, [*chunks, ase.tile_cel(0, (0, 0), [[1, 2]])])])


def tile(tileset, number, size):
    data = ase.rgba(*size, lambda x, y: (x * 30, (number * size[1] + y) * 10, tileset * 90, 255))
    return pixels(Image.frombytes("RGBA", size, data))


def image(texture):
    """A texture as the game describes it."""
    return Image.frombytes("RGBA", tuple(texture["size"]), base64.b64decode(texture["rgba"]))


def pixels(picture):
    """An image or a described texture, for comparing. Colour under alpha 0 does not count."""
    values = np.array(image(picture) if isinstance(picture, dict) else picture.convert("RGBA"))
    values[values[..., 3] == 0] = 0
    return values.shape, values.tobytes()


def steps(animation):
    """The picture and the milliseconds of each step in a described SpriteFrames."""
    return [(pixels(step["texture"]), round(step["ms"], 2)) for step in animation["steps"]]
