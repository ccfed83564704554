"""Drawn pixels, as NumPy, Pillow and Jupyter take them."""

from __future__ import annotations

import base64
import html
from typing import Any

from . import _native

# Small art is enlarged a whole number of times, up to about this many pixels on a side.
_SHOWN_SIDE = 256


class Picture:
    """Straight RGBA pixels in rows from the top. `numpy.asarray` shares them, and `PIL.Image.fromarray` takes them."""

    __slots__ = ("_memory",)

    def __init__(self, memory: _native.Memory) -> None:
        self._memory = memory

    @property
    def width(self) -> int:
        return self._memory.shape[1]

    @property
    def height(self) -> int:
        return self._memory.shape[0]

    def tobytes(self) -> bytes:
        """A copy of the pixels, four bytes each."""
        return self._memory.pixel_bytes()

    def to_png(self) -> bytes:
        """The bytes of a PNG file."""
        return self._memory.to_png()

    @property
    def __array_interface__(self) -> dict[str, Any]:
        height, width, depth = self._memory.shape
        return {
            "version": 3,
            "shape": (height, width, depth),
            # Given strides, Pillow calls `tobytes`, and does not look for a buffer.
            "strides": (width * depth, depth, 1),
            "typestr": "|u1",
            "data": (self._memory.address, False),
        }

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Picture):
            return NotImplemented
        return self._memory.shape == other._memory.shape and self.tobytes() == other.tobytes()

    def __repr__(self) -> str:
        return f"<pixferry.Picture {self.width}x{self.height}>"

    def _repr_png_(self) -> bytes:
        return self.to_png()

    def _repr_html_(self) -> str:
        return image_html(self.to_png(), self.width, self.height, repr(self))


def image_html(png: bytes, width: int, height: int, description: str) -> str:
    """An element that shows a PNG with sharp pixels."""
    shown = width * max(1, _SHOWN_SIDE // max(width, height))
    source = "data:image/png;base64," + base64.b64encode(png).decode()
    return f'<img src="{source}" width="{shown}" alt="{html.escape(description)}" style="image-rendering: pixelated">'
