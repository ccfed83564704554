"""The command for Linux on ARM64, with glibc 2.17 or later."""

from __future__ import annotations

import sys
from pathlib import Path

from ..command_archive import command_archive
from ..job import Job
from ..platforms import LINUX_ARM64


def obstacle() -> str | None:
    return None if sys.platform == "linux" else "it is built only on Linux"


def build(job: Job) -> list[Path]:
    return [command_archive(job, LINUX_ARM64)]
