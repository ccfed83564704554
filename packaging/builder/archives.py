"""Writes archives whose bytes depend on nothing but the files in them."""

from __future__ import annotations

import gzip
import io
import stat
import tarfile
import zipfile
from collections.abc import Collection, Mapping
from datetime import datetime, timezone
from pathlib import Path

# ZIP has no date before 1980; a day later is safe in every time zone.
_DATE = datetime(1980, 1, 2, tzinfo=timezone.utc)


def read_folder(folder: Path, prefix: str = "") -> dict[str, bytes]:
    """Every file under a folder, by its path there with `prefix` before it."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {prefix + path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def write_zip(path: Path, files: Mapping[str, bytes], executable: Collection[str] = ()) -> Path:
    """Writes a ZIP file, in order of name."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name, (_DATE.year, _DATE.month, _DATE.day, 0, 0, 0))
            entry.create_system = 3  # Unix, so that the mode counts.
            entry.external_attr = (stat.S_IFREG | _mode(name in executable)) << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
    return write_whole(path, buffer.getvalue())


def write_tar(path: Path, files: Mapping[str, bytes], executable: Collection[str] = ()) -> Path:
    """Writes a gzipped tar file, in order of name."""
    buffer = io.BytesIO()
    with gzip.GzipFile("", "wb", 6, buffer, mtime=0) as packed, tarfile.open(fileobj=packed, mode="w") as archive:
        for name in sorted(files):
            entry = tarfile.TarInfo(name)
            entry.size, entry.mode, entry.mtime = len(files[name]), _mode(name in executable), int(_DATE.timestamp())
            archive.addfile(entry, io.BytesIO(files[name]))
    return write_whole(path, buffer.getvalue())


def write_whole(path: Path, content: bytes) -> Path:
    """Writes a file so that an interrupted build leaves none of it."""
    partial = path.with_name(f".{path.name}.partial")
    partial.write_bytes(content)
    partial.replace(path)
    return path


def _mode(executable: bool) -> int:
    return 0o755 if executable else 0o644
