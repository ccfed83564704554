"""`pillow.py FILE WIDTH HEIGHT` times Pillow at encoding the raw RGBA frames in FILE, and prints JSON."""

import io
import json
import sys
import time
from pathlib import Path

from PIL import Image

ANIMATIONS = {
    "gif": {"format": "GIF", "disposal": 2},
    "apng": {"format": "PNG"},
    "webp": {"format": "WEBP", "lossless": True},
}


def encode(frames, extension):
    """The seconds that it takes, and the bytes that come out."""
    out = io.BytesIO()
    start = time.perf_counter()
    if extension in ANIMATIONS:
        frames[0].save(out, save_all=True, append_images=frames[1:], duration=100, loop=0, **ANIMATIONS[extension])
    else:
        for frame in frames:
            frame.save(out, "PNG")
    return time.perf_counter() - start, out.tell()


def main():
    raw, size = Path(sys.argv[1]).read_bytes(), (int(sys.argv[2]), int(sys.argv[3]))
    step = size[0] * size[1] * 4
    frames = [Image.frombytes("RGBA", size, raw[at : at + step]) for at in range(0, len(raw), step)]
    best = {extension: min(encode(frames, extension) for _ in range(3)) for extension in [*ANIMATIONS, "png"]}
    print(json.dumps({extension: {"seconds": seconds, "bytes": size} for extension, (seconds, size) in best.items()}))


main()
