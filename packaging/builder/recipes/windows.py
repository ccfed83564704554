"""The command for Windows on x86-64."""

from __future__ import annotations

import sys
from pathlib import Path

from ..command_archive import command_archive
from ..job import Job
from ..platforms import WINDOWS


def obstacle() -> str | None:
    return None if sys.platform in ("linux", "win32") else "it is built only on Linux or Windows"


def build(job: Job) -> list[Path]:
    return [command_archive(job, WINDOWS)]
