"""What every recipe is given: the profile, the folders, and the command."""

from __future__ import annotations

import shutil
from dataclasses import dataclass, field
from pathlib import Path

from .command import build_command
from .platforms import Platform


@dataclass
class Job:
    """One run of `packaging/build`."""

    quick: bool
    dist: Path
    version: str
    _work: Path
    _commands: dict[Platform, Path] = field(default_factory=dict)

    @property
    def profile(self) -> str:
        """Cargo's profile."""
        return "dev" if self.quick else "release"

    def scratch(self, name: str) -> Path:
        """An empty folder to assemble a package in. It is this run's alone, and is removed afterwards."""
        folder = self._work / name
        if folder.exists():
            shutil.rmtree(folder)
        folder.mkdir()
        return folder

    def command(self, platform: Platform) -> Path:
        """The pixferry program for a platform, built once and checked for the libraries that it needs."""
        if platform not in self._commands:
            program = self.scratch(f"command-{platform.name}") / platform.program
            build_command(platform.target, self.profile, program)
            self._commands[platform] = program
        return self._commands[platform]
