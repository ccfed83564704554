"""Making sprites from arrays and images."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, asdict, dataclass
from typing import Any, TypeAlias

from . import _keywords, _native
from ._errors import RequestError
from ._parts import Slice, Tag
from ._picture import Picture
from ._sprite import Sprite

Pixels: TypeAlias = Any
"""A `Picture`, a Pillow image, or an array of `uint8` that is grey, grey with alpha, RGB or RGBA."""

_PILLOW_MODES = ("1", "L", "LA", "P", "PA", "RGB", "RGBA")
# For each number of channels, the one that red, green, blue and alpha each come from.
_CHANNELS = {1: (0, 0, 0), 2: (0, 0, 0, 1), 3: (0, 1, 2)}


@dataclass(frozen=True)
class NewLayer:
    """A layer for `from_layers`: pixels or `None` for each frame, or else a group of `children`."""

    name: str
    frames: Iterable[Pixels | None] = ()
    _: KW_ONLY
    children: Iterable[NewLayer] = ()
    """From the bottom up."""
    visible: bool = True
    opacity: float = 1
    blend: str = "normal"


def from_frames(
    frames: Iterable[Pixels | None],
    *,
    durations: float | Iterable[float] = 100,
    tags: Iterable[Tag] = (),
    slices: Iterable[Slice] = (),
    palette: Iterable[str] = (),
) -> Sprite:
    """A sprite of one layer. `durations` are milliseconds, for all frames or for each."""
    return from_layers([NewLayer("Layer 1", frames)], durations=durations, tags=tags, slices=slices, palette=palette)


def from_layers(
    layers: Iterable[NewLayer],
    *,
    durations: float | Iterable[float] = 100,
    tags: Iterable[Tag] = (),
    slices: Iterable[Slice] = (),
    palette: Iterable[str] = (),
) -> Sprite:
    """A sprite of these layers, from the bottom up. A layer's frames that are equal become linked cels."""
    canvas = _Canvas()
    planned = [canvas.plan(layer) for layer in layers]
    if canvas.size is None:
        raise RequestError("a sprite needs at least one picture, to give it a size")
    milliseconds = list(durations) if isinstance(durations, Iterable) else [durations] * canvas.frame_count
    if len(milliseconds) != canvas.frame_count:
        raise RequestError(f"there are {canvas.frame_count} frames, but {len(milliseconds)} durations")
    plan = {
        "width": canvas.size[0],
        "height": canvas.size[1],
        "milliseconds": milliseconds,
        "layers": planned,
        "tags": [asdict(tag) for tag in tags],
        "slices": [asdict(one) for one in slices],
        "palette": list(palette),
    }
    return Sprite(_native.build(_keywords.to_json(plan), canvas.pictures))


class _Canvas:
    """Gathers the pictures of all layers, which must be of one size."""

    def __init__(self) -> None:
        self.size: tuple[int, int] | None = None
        self.frame_count = 0
        self.pictures: list[bytes] = []

    def plan(self, layer: NewLayer) -> dict[str, object]:
        if not isinstance(layer, NewLayer):
            raise TypeError(f"expected a NewLayer, found {type(layer).__name__}")
        shape = list(getattr(layer.frames, "shape", []))
        if len(shape) == 3 and shape[2] <= 4:
            raise RequestError(f"layer {layer.name!r}: this array looks like one picture; put it in a list")
        numbers: dict[bytes, int] = {}
        cels = [
            None if pixels is None else self._add(pixels, numbers, f"layer {layer.name!r}, frame {frame}")
            for frame, pixels in enumerate(layer.frames)
        ]
        children = [self.plan(child) for child in layer.children]
        if cels and children:
            raise RequestError(f"layer {layer.name!r}: a layer has frames or children, and not both")
        self.frame_count = max(self.frame_count, len(cels))
        settings = {"name": layer.name, "visible": bool(layer.visible), "opacity": layer.opacity, "blend": layer.blend}
        return {**settings, "cels": cels, "children": children}

    def _add(self, pixels: Pixels, numbers: dict[bytes, int], place: str) -> int:
        size, rgba = _rgba(pixels, place)
        self.size = self.size or size
        if size != self.size:
            raise RequestError(f"{place}: it is {size[0]}x{size[1]}, but the first is {self.size[0]}x{self.size[1]}")
        if rgba not in numbers:
            numbers[rgba] = len(self.pictures)
            self.pictures.append(rgba)
        return numbers[rgba]


def _rgba(pixels: Pixels, place: str) -> tuple[tuple[int, int], bytes]:
    if isinstance(pixels, Picture):
        return (pixels.width, pixels.height), pixels.tobytes()
    if hasattr(pixels, "getbands"):
        if pixels.mode not in _PILLOW_MODES:
            raise RequestError(f"{place}: an image of mode {pixels.mode} would change; convert it to RGBA first")
        return pixels.size, pixels.convert("RGBA").tobytes()
    try:
        view = memoryview(pixels)
    except TypeError:
        raise TypeError(f"{place}: expected an array or an image, found {type(pixels).__name__}") from None
    shape = view.shape or ()
    if view.format != "B":
        raise RequestError(f"{place}: expected an array of uint8, found {getattr(pixels, 'dtype', view.format)}")
    if len(shape) < 2 or shape[2:] not in ((), (1,), (2,), (3,), (4,)) or 0 in shape:
        raise RequestError(f"{place}: expected the shape (height, width) or (height, width, 1 to 4), found {shape}")
    (height, width, depth, *_), given = (*shape, 1), view.tobytes()
    if depth == 4:
        return (width, height), given
    rgba = bytearray(b"\xff") * (width * height * 4)
    for target, source in enumerate(_CHANNELS[depth]):
        rgba[target::4] = given[source::depth]
    return (width, height), bytes(rgba)
