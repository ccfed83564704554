"""What conversions, sheets and comparisons tell."""

from __future__ import annotations

import json
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from . import _native
from ._errors import LossError, LossWarning, warn
from ._picture import Picture


@dataclass(frozen=True)
class Loss:
    """Something that did not arrive as it was."""

    kind: str
    """`dropped`, `baked`, `approximated` or `merged`."""
    where: str
    message: str

    def __str__(self) -> str:
        return f"{self.where}: {self.message}"


@dataclass(frozen=True)
class Difference:
    """How far two pictures are apart."""

    pixels_changed: int
    max_difference: int
    """In any one channel, out of 255."""


@dataclass(frozen=True)
class Report:
    """The outcome of a conversion or a sheet."""

    outputs: tuple[Path, ...]
    losses: tuple[Loss, ...]
    warnings: tuple[str, ...]
    picture: Difference | None
    """For an editor's format: the result, drawn by that editor's rules, against the source."""
    backups: tuple[Path, ...]
    """The copies that were kept of projects that were replaced."""
    files: dict[Path, bytes] = field(repr=False)
    """After a dry run, the bytes of each output. Otherwise it is empty."""


@dataclass(frozen=True)
class Change:
    """One way in which two sprites differ."""

    kind: str
    """`added`, `removed`, `renamed` or `changed`."""
    where: str
    message: str

    def __str__(self) -> str:
        return f"{self.where}: {self.message}"


@dataclass(frozen=True)
class Diff:
    """All that differs between two sprites."""

    equal: bool
    changes: tuple[Change, ...]
    frames: dict[int, Difference]
    """The frames whose pictures differ."""
    _source: _native.Diff = field(repr=False, compare=False)

    def draw(self) -> Picture:
        """Before, after and the changes side by side, for the first frames that differ."""
        return Picture(self._source.draw())


class Delivery(NamedTuple):
    strict: bool
    dry_run: bool
    force: bool


def report_of(
    outcome: tuple[str, list[tuple[Path, bytes | None]], list[Path]],
    delivery: Delivery,
    subject: object,
    already_told: Collection[str],
) -> Report:
    """Warns of what the report holds, or raises if a loss is not allowed."""
    text, outputs, backups = outcome
    told = json.loads(text)
    report = Report(
        outputs=tuple(path for path, _ in outputs),
        losses=tuple(Loss(loss["kind"], loss["where"], loss["message"]) for loss in told["losses"]),
        warnings=tuple(told["warnings"]),
        picture=_difference_of(told["picture"]) if "picture" in told else None,
        backups=tuple(backups),
        files={path: content for path, content in outputs if content is not None},
    )
    if delivery.strict and report.losses:
        listed = "; ".join(map(str, report.losses))
        error = LossError(f"{subject}: nothing written, as strict allows no loss: {listed}")
        error.report = report
        raise error
    warn([warning for warning in report.warnings if warning not in already_told], subject)
    warn(report.losses, subject, LossWarning)
    return report


def diff_of(source: _native.Diff) -> Diff:
    told = json.loads(source.report())
    changes = tuple(Change(change["kind"], change["where"], change["message"]) for change in told["changes"])
    return Diff(told["equal"], changes, {frame["frame"]: _difference_of(frame) for frame in told["frames"]}, source)


def _difference_of(told: dict[str, Any]) -> Difference:
    return Difference(told["pixels_changed"], told["max_difference"])
