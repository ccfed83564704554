"""Open, draw and convert the files of Aseprite, Pixquare, KPix, Pixelorama and other sprite editors.

    sprite = pixferry.open("hero.px")
    numpy.asarray(sprite.draw(3))
    sprite.convert("hero.aseprite", keep="look")
    pixferry.sheet(["a.px", "b.aseprite"], "atlas.png", preset="godot", trim=True)

Keywords are the options of the `pixferry` command, with `_` for `-`.
"""

from . import _native
from ._blocks import Block, save_blocks
from ._building import NewLayer, from_frames, from_layers
from ._errors import Error, FileError, LossError, LossWarning, PixferryWarning, RequestError
from ._jobs import diff, sheet
from ._parts import Layer, Rect, Slice, SliceKey, Tag
from ._picture import Picture
from ._reports import Change, Diff, Difference, Loss, Report
from ._sprite import Sprite, open

__version__: str = _native.VERSION

__all__ = [
    "Block",
    "Change",
    "Diff",
    "Difference",
    "Error",
    "FileError",
    "Layer",
    "Loss",
    "LossError",
    "LossWarning",
    "NewLayer",
    "Picture",
    "PixferryWarning",
    "Rect",
    "Report",
    "RequestError",
    "Slice",
    "SliceKey",
    "Sprite",
    "Tag",
    "diff",
    "from_frames",
    "from_layers",
    "open",
    "save_blocks",
    "sheet",
]

# Tracebacks and pickles then show the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
