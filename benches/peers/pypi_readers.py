"""`pypi_readers.py FILE` times our wheel and PyPI's Aseprite readers at drawing every frame, and prints JSON."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import aseprite
import aseprite_reader
import pixferry
from aseprite_reader import render


def ours(path: Path) -> None:
    for _ in pixferry.open(path):
        pass


def with_aseprite(path: Path) -> None:
    sprite = aseprite.Sprite.open(path)
    for frame in range(len(sprite.frames)):
        sprite.flatten(frame=frame)


def with_aseprite_reader(path: Path) -> None:
    file = aseprite_reader.AsepriteFile(path)
    for frame in file.frames:
        # Its own `render` would also time writing a PNG.
        render.frame_to_image(file, frame)


def best(draw: Callable[[Path], None], path: Path) -> float:
    times: list[float] = []
    while sum(times) < 0.7:
        start = time.perf_counter()
        draw(path)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    path, peers = Path(sys.argv[1]), {}
    for name, draw in [("aseprite", with_aseprite), ("aseprite-reader", with_aseprite_reader)]:
        try:
            peers[name] = best(draw, path)
        except Exception as error:  # noqa: BLE001 - a peer may refuse a file in any way
            print(f"{name}: {error!r}", file=sys.stderr)
    print(json.dumps({"ours": {"draw": best(ours, path)}, "peers": peers}))


if __name__ == "__main__":
    main()
