"""Work on several sprites."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _keywords, _native
from ._options import AnyPath, OpenOptions, SheetOptions
from ._reports import Delivery, Diff, Report, diff_of, report_of
from ._sprite import Content, Sprite, open

if TYPE_CHECKING:
    from typing_extensions import Unpack

Source: TypeAlias = Sprite | AnyPath | Content


def sheet(
    sprites: Source | Iterable[Source],
    output: AnyPath,
    *,
    strict: bool = False,
    dry_run: bool = False,
    **options: Unpack[SheetOptions],
) -> Report:
    """Packs the frames of sprites or files, in their order, into the PNG, WebP or BMP image `output`."""
    _keywords.check("sheet", options, _keywords.SHEET | _keywords.OPEN)
    if isinstance(sprites, (Sprite, str, os.PathLike, bytes, bytearray, memoryview)) or hasattr(sprites, "read"):
        sources: list[Any] = [sprites]
    else:
        sources = list(sprites)
    # With `split_grid`, the grid's margin and spacing are not for opening.
    own = _keywords.SHEET if options.get("grid") is None else _keywords.SHEET - _keywords.OPEN
    opened = _open_all("sheet", sources, {name: value for name, value in options.items() if name not in own})
    delivery = Delivery(bool(strict), bool(dry_run), False)
    outcome = _native.sheet([sprite._project for sprite in opened], output, _keywords.encode(options, own), delivery)
    return report_of(outcome, delivery, output, {warning for sprite in opened for warning in sprite.warnings})


def diff(before: Source, after: Source, **options: Unpack[OpenOptions]) -> Diff:
    """Compares two sprites or files of any formats. Each is drawn by its own editor's rules."""
    _keywords.check("diff", options, _keywords.OPEN)
    first, second = _open_all("diff", [before, after], options)
    return diff_of(_native.diff(first._project, second._project))


def _open_all(function: str, sources: list[Source], options: Mapping[str, Any]) -> list[Sprite]:
    if any(isinstance(source, Sprite) for source in sources):
        # These options can no longer act on a sprite that is open.
        _keywords.check(function, options, ())
    return [source if isinstance(source, Sprite) else open(source, **options) for source in sources]
