"""The command for macOS, on Apple silicon and on Intel."""

from __future__ import annotations

import sys
from pathlib import Path

from ..command_archive import command_archive
from ..job import Job
from ..platforms import MACOS, MACOS_ARM64


def obstacle() -> str | None:
    return None if sys.platform == "darwin" else "it is built only on a Mac"


def build(job: Job) -> list[Path]:
    return [command_archive(job, platform) for platform in (MACOS_ARM64, MACOS)]
