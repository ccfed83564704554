"""Opened files."""

from __future__ import annotations

import json
import operator
import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from . import _keywords, _native, _parts
from ._blocks import Block, blocks_of
from ._errors import RequestError, warn
from ._options import AnyPath, ConvertOptions, DrawOptions, OpenOptions
from ._picture import Picture, image_html
from ._reports import Delivery, Report, report_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Readable(Protocol):
    def read(self) -> bytes: ...


Content: TypeAlias = bytes | bytearray | memoryview | _Readable

# A notebook shows only the first frame of an animation with more pixels than this.
_MOST_SHOWN_PIXELS = 1 << 24


def open(
    source: AnyPath | Content,
    *,
    name: AnyPath | None = None,
    files: Mapping[str, Content] | None = None,
    **options: Unpack[OpenOptions],
) -> Sprite:
    """Opens a path, bytes or a binary file of any format, which is recognised by content.

    Bytes may be given a `name`, and then `files` holds what would lie beside them, such as a QUAD's textures.
    """
    _keywords.check("open", options, _keywords.OPEN)
    encoded = _keywords.encode(options, _keywords.OPEN)
    if isinstance(source, (str, os.PathLike)):
        if name is not None or files is not None:
            raise RequestError(f"{source}: name and files are for bytes; a path has its files beside it")
        project = _native.open_path(source, encoded)
    elif files and name is None:
        raise RequestError("files are found by the name of the main file, so pass name too")
    else:
        companions = {os.fspath(path): _read(content) for path, content in (files or {}).items()}
        project = _native.open_bytes(_read(source), name, companions, encoded)
    sprite = Sprite(project, source if isinstance(source, (str, os.PathLike)) else name)
    warn(sprite.warnings, sprite.path)
    return sprite


def _read(content: Content) -> bytes:
    if hasattr(content, "read"):
        content = content.read()
    if not isinstance(content, (bytes, bytearray, memoryview)):
        raise TypeError(f"expected bytes or a file opened with 'rb', found {type(content).__name__}")
    return bytes(content)


class Sprite:
    """An opened or built sprite. It never changes and needs no closing, so threads may share it.

    Its length is its number of frames, and iterating over it draws each.
    """

    def __init__(self, project: _native.Project, path: AnyPath | None = None) -> None:
        self._project = project
        self._path = None if path is None else Path(path)

    @cached_property
    def _info(self) -> dict[str, Any]:
        return self.info()

    def info(self) -> dict[str, Any]:
        """All that `pixferry info --json` prints."""
        described: dict[str, Any] = json.loads(self._project.info())
        return described

    @property
    def path(self) -> Path | None:
        """The path or name that it was opened with."""
        return self._path

    @property
    def format(self) -> str | None:
        """Such as `aseprite`. A built sprite has none."""
        name: str | None = self._info["format"]
        return name

    @property
    def width(self) -> int:
        return int(self._info["width"])

    @property
    def height(self) -> int:
        return int(self._info["height"])

    @cached_property
    def durations(self) -> tuple[float, ...]:
        """Milliseconds, for each frame."""
        return tuple(self._info["durations_ms"])

    @cached_property
    def layers(self) -> tuple[_parts.Layer, ...]:
        """From the bottom up."""
        return tuple(map(_parts.layer_of, self._info["layers"]))

    @cached_property
    def tags(self) -> tuple[_parts.Tag, ...]:
        return tuple(map(_parts.tag_of, self._info["tags"]))

    @cached_property
    def slices(self) -> tuple[_parts.Slice, ...]:
        return tuple(map(_parts.slice_of, self._info["slices"]))

    @property
    def palette(self) -> tuple[str, ...]:
        """As `#rrggbbaa`."""
        return tuple(self._info["palette"])

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was odd about the file, what cannot be drawn, and which options had no effect."""
        return tuple(self._project.warnings())

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        """The blocks of a PixBin or NumPy file. Other formats have none."""
        return blocks_of(self._project)

    def draw(self, frame: int = 0, **options: Unpack[DrawOptions]) -> Picture:
        """Draws a frame as its editor would. Frames count from 0, and within the tag if one is chosen."""
        frame, count = operator.index(frame), len(self)
        if frame < 0 and options:
            raise IndexError("with options, frames count from 0 alone")
        # A file without frames is left to say why, and options may make more frames.
        if count and not options and not -count <= frame < count:
            raise IndexError(f"there is no frame {frame}: the frames are 0 to {count - 1}")
        _keywords.check("draw", options, _keywords.DRAW)
        encoded = _keywords.encode(options, _keywords.DRAW) if options else None
        memory, idle = self._project.draw(max(0, frame + count) if frame < 0 else frame, encoded)
        warn(idle, self.path)
        return Picture(memory)

    def convert(
        self,
        output: AnyPath,
        *,
        strict: bool = False,
        dry_run: bool = False,
        force: bool = False,
        **options: Unpack[ConvertOptions],
    ) -> Report:
        """Writes the format of `output`'s extension. The name may hold fields, such as `{tag}`.

        `strict` raises `LossError` rather than lose anything. `dry_run` writes nothing, and leaves the bytes in the
        report's `files`. `force` allows replacing the source, and keeps no copy of a project that is replaced.
        """
        _keywords.check("convert", options, _keywords.CONVERT)
        delivery = Delivery(bool(strict), bool(dry_run), bool(force))
        outcome = _native.convert(self._project, output, _keywords.encode(options, _keywords.CONVERT), delivery)
        return report_of(outcome, delivery, self.path or output, self.warnings)

    def __len__(self) -> int:
        return self._project.frame_count()

    def __bool__(self) -> bool:
        # A palette has no frames, and is no less a sprite.
        return True

    def __iter__(self) -> Iterator[Picture]:
        return map(self.draw, range(len(self)))

    def __repr__(self) -> str:
        name = f"{str(self.path)!r}, " if self.path else ""
        return f"<pixferry.Sprite {name}{self.width}x{self.height}, {len(self)} frame{'' if len(self) == 1 else 's'}>"

    def _repr_html_(self) -> str | None:
        if len(self) == 0:
            return None
        if 1 < len(self) <= _MOST_SHOWN_PIXELS // (self.width * self.height):
            outputs = _native.convert(self._project, "shown.apng", "{}", Delivery(False, True, False))[1]
            png = outputs[0][1] or b""
        else:
            png = self.draw().to_png()
        return image_html(png, self.width, self.height, repr(self))
