"""The types of the keywords. `pixferry COMMAND --help` describes each."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

AnyPath: TypeAlias = str | PathLike[str]
_Names: TypeAlias = str | Sequence[str]
_Numbers: TypeAlias = int | Sequence[int]
_Size: TypeAlias = str | int | tuple[int, int]
_Amount: TypeAlias = str | int


class _Grid(TypedDict, total=False):
    grid_margin: int
    grid_spacing: int


class _OnlyForOpening(TypedDict, total=False):
    as_seen: bool
    animations: bool
    sequence: bool
    grid: _Size | None
    sheet_data: AnyPath | None
    duration: float | None
    object: str | None
    canvas: _Size | None
    attribute_off: _Names
    colorize: _Names
    hitboxes: bool
    raw_canvas: bool
    filter: Literal["nearest", "bilinear"] | None
    zoom: float
    antialias: bool
    link: AnyPath | Sequence[AnyPath]
    block: int | None
    no_verify: bool
    slice: str | int | None
    time: int | None
    range: str | tuple[float, float] | None
    max_memory: _Amount
    max_side: int
    max_pixels: _Amount
    max_frames: int
    max_nesting: int
    max_work: _Amount


class OpenOptions(_OnlyForOpening, _Grid, total=False):
    pass


class DrawOptions(_Grid, total=False):
    tag: _Names | None
    exclude_tag: _Names | None
    play_subtags: bool
    ignore_empty: bool
    layer: _Names | None
    exclude_layer: _Names | None
    hidden: bool
    show_layer_id: _Numbers
    hide_layer_id: _Numbers
    layers_as_frames: bool
    split_layers: bool
    split_groups: bool
    split_tags: bool
    split_slices: bool
    split_grid: _Size | None
    slice_name: _Names | None
    crop: str | tuple[int, int, int, int] | None
    tileset: bool | str | None
    skip_missing: bool
    scale: int
    pixel_aspect: bool
    trim: bool
    background: str | None
    palette: AnyPath | Sequence[AnyPath] | None
    fit_palette: AnyPath | None
    dither: bool


class _JobOptions(DrawOptions, total=False):
    frame: int | None
    frames: str | _Numbers | None
    fps: float | None
    speed: float
    loop: int | None
    bleed: bool
    optimize: bool
    extrude: int


class ConvertOptions(_JobOptions, total=False):
    to: str | None
    keep: Literal["layers", "look"]
    kpix_version: int | None
    pxo_version: int | None


class SheetOptions(_JobOptions, _OnlyForOpening, total=False):
    data: AnyPath | None
    preset: Literal["aseprite-hash", "aseprite-array", "phaser", "pixi", "godot", "godot3", "css"]
    frame_names: str
    tag_names: str
    layout: Literal["horizontal", "vertical", "rows", "columns", "packed"]
    columns: int | None
    rows: int | None
    padding: int
    border: int
    power_of_two: bool
    max_size: _Size | None
    merge_duplicates: bool
    keep_duplicates: bool
    trim_canvas: bool
