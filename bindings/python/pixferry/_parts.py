"""Descriptions of a sprite's layers, tags and slices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Layer:
    """A layer or group of an opened sprite."""

    id: int
    """For `show_layer_id` and `hide_layer_id`."""
    name: str
    kind: str
    """Such as `pixels`, `tilemap`, `group` or `mask`."""
    visible: bool
    opacity: float
    """From 0 to 1."""
    blend: str
    children: tuple[Layer, ...]
    """From the bottom up."""


@dataclass(frozen=True)
class Tag:
    """A named range of frames, with both ends included."""

    name: str
    first: int
    last: int
    _: KW_ONLY
    direction: str = "forward"
    """`forward`, `reverse`, `pingpong` or `pingpong_reverse`."""
    repeat: int = 0
    """0 is for ever."""
    color: str | None = None
    text: str = ""

    @property
    def frames(self) -> range:
        """The numbers of its frames, in rising order."""
        return range(self.first, self.last + 1)


class Rect(NamedTuple):
    """An area, from its top left corner."""

    x: int
    y: int
    width: int
    height: int


@dataclass(frozen=True)
class SliceKey:
    """Where a slice lies from one frame on. `center` and `pivot` are relative to `bounds`."""

    frame: int
    bounds: Rect
    _: KW_ONLY
    center: Rect | None = None
    pivot: tuple[int, int] | None = None


@dataclass(frozen=True)
class Slice:
    """A named area of the canvas, such as a hitbox."""

    name: str
    keys: Sequence[SliceKey]
    _: KW_ONLY
    color: str | None = None
    text: str = ""


def layer_of(info: dict[str, Any]) -> Layer:
    children = tuple(map(layer_of, info["children"]))
    return Layer(info["id"], info["name"], info["kind"], info["visible"], info["opacity"], info["blend"], children)


def tag_of(info: dict[str, Any]) -> Tag:
    details = {key: info[key] for key in ("direction", "repeat", "color", "text")}
    return Tag(info["name"], info["from"], info["to"], **details)


def slice_of(info: dict[str, Any]) -> Slice:
    return Slice(info["name"], tuple(map(_key_of, info["keys"])), color=info["color"], text=info["text"])


def _key_of(info: dict[str, Any]) -> SliceKey:
    center, pivot = info["center"], info["pivot"]
    return SliceKey(
        info["frame"],
        _rect_of(info["bounds"]),
        center=center and _rect_of(center),
        pivot=pivot and (pivot["x"], pivot["y"]),
    )


def _rect_of(info: dict[str, int]) -> Rect:
    return Rect(info["x"], info["y"], info["w"], info["h"])
