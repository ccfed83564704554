"""Exceptions and warnings."""

from __future__ import annotations

import errno
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._reports import Report


class Error(Exception):
    """A file is damaged, is beyond what can be done with it, or is over a limit. The base of pixferry's errors."""

    kind: str = "unsupported"
    """`unknown-format`, `malformed`, `checksum`, `unsupported`, `limit`, `invalid-request`, `io` or `loss`."""
    file: Path | None = None
    format: str | None = None
    """The format that was being read or written, such as `Aseprite`."""
    location: str | None = None
    """The place in the file, such as `byte 312`."""


class RequestError(Error, ValueError):
    """An option has a wrong value, or asks for something that the file lacks."""

    kind = "invalid-request"


class FileError(Error, OSError):
    """Reading or writing failed. Where it fits, this is also a `FileNotFoundError` or a `PermissionError`."""

    kind = "io"


class MissingFileError(FileError, FileNotFoundError):
    pass


class ForbiddenFileError(FileError, PermissionError):
    pass


class LossError(Error):
    """`strict=True` refused a loss, and nothing was written."""

    kind = "loss"
    report: Report


class PixferryWarning(UserWarning):
    """Something was odd about a file, or an option had no effect."""


class LossWarning(PixferryWarning):
    """Something did not arrive in the output as it was."""


_SYSTEM_FAULTS: dict[str | None, tuple[type[FileError], int]] = {
    "NotFound": (MissingFileError, errno.ENOENT),
    "PermissionDenied": (ForbiddenFileError, errno.EACCES),
}


def from_native(
    message: str,
    kind: str,
    file: Path | None = None,
    format: str | None = None,
    location: str | None = None,
    system_fault: str | None = None,
) -> Error:
    """The native module calls this to make what it raises."""
    error: Error
    if system_fault in _SYSTEM_FAULTS:
        special, number = _SYSTEM_FAULTS[system_fault]
        error = special(message)
        error.errno = number
    else:
        error = {"io": FileError, "invalid-request": RequestError}.get(kind, Error)(message)
    error.kind, error.file, error.format, error.location = kind, file, format, location
    return error


def warn(messages: Iterable[object], subject: object = None, category: type[Warning] = PixferryWarning) -> None:
    """Warns at the first line outside this package."""
    for message in messages:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(f"{subject}: {message}" if subject else str(message), category, stacklevel=level)
