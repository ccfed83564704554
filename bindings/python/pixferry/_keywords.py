"""Turns keywords into the library's options."""

from __future__ import annotations

import difflib
import json
import os
from collections.abc import Collection, Mapping

from . import _native
from ._errors import RequestError

OPEN, _SELECT, CONVERT, SHEET = (
    frozenset(name.replace("-", "_") for name in names) for names in _native.option_names()
)
# One picture has no choice of frames, and no timing.
DRAW = _SELECT - {"frame", "frames", "fps", "speed", "loop"}


def check(function: str, keywords: Mapping[str, object], known: Collection[str]) -> None:
    """Refuses unknown keywords as Python would."""
    for name in keywords:
        if name not in known:
            alike = "".join(f"; did you mean {match!r}?" for match in difflib.get_close_matches(name, known, 1, 0.7))
            advice = "; pass it to open()" if name in OPEN else alike
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{advice}")


def encode(keywords: Mapping[str, object], known: Collection[str]) -> str:
    """The JSON of those keywords that are `known`."""
    return to_json({name.replace("_", "-"): value for name, value in keywords.items() if name in known})


def to_json(value: object) -> str:
    """JSON that also takes paths, ranges and NumPy's numbers."""
    try:
        return json.dumps(value, default=_plain, allow_nan=False)
    except ValueError as fault:
        raise RequestError(str(fault)) from None


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, range):
        return f"{value[0]}-{value[-1]}" if value.step == 1 and value and value.start >= 0 else list(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"expected a number, text, a switch or a list, found {type(value).__name__}")
