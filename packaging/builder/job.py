"""What every recipe is given: the profile, the folders, and the command."""

from __future__ import annotations

import shutil
from dataclasses import dataclass, field
from pathlib import Path

from . import portable
from .cargo import cargo, host
from .platforms import Platform
from .system import TARGET_DIR, locked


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
            with locked(f"command-{platform.name}"):
                built = self._compile(platform)
                self._commands[platform] = Path(shutil.copy(built, self.scratch(f"command-{platform.name}")))
            portable.check(self._commands[platform], platform.target)
        return self._commands[platform]

    def _compile(self, platform: Platform) -> Path:
        args = ["rustc", "--package", "pixferry-cli", "--bin", "pixferry", "--", *portable.link_flags(platform.target)]
        if platform.target != host():
            return cargo(platform.target, args, profile=self.profile) / platform.program
        # Cargo would put it in place of the program that `cargo build` made, which may be in use.
        program = TARGET_DIR / "packaging" / self.profile / platform.program
        program.parent.mkdir(parents=True, exist_ok=True)
        cargo(platform.target, [*args, f"--emit=link={program}"], profile=self.profile)
        return program
