"""The systems that the command is built for."""

from __future__ import annotations

import sys
from dataclasses import dataclass

from .cargo import MINGW, host
from .system import BuildError


@dataclass(frozen=True)
class Platform:
    """A system and a processor."""

    name: str
    """As in the name of an archive."""
    target: str

    @property
    def program(self) -> str:
        """The command's file name."""
        return "pixferry.exe" if "-windows-" in self.target else "pixferry"


LINUX = Platform("linux-x86_64", "x86_64-unknown-linux-gnu")
LINUX_ARM64 = Platform("linux-arm64", "aarch64-unknown-linux-gnu")
WINDOWS = Platform("windows-x86_64", "x86_64-pc-windows-msvc" if sys.platform == "win32" else MINGW)
MACOS = Platform("macos-x86_64", "x86_64-apple-darwin")
MACOS_ARM64 = Platform("macos-arm64", "aarch64-apple-darwin")


def this_platform() -> Platform:
    """The platform whose programs run on this machine."""
    for platform in (LINUX, LINUX_ARM64, WINDOWS, MACOS, MACOS_ARM64):
        if platform.target == host():
            return platform
    raise BuildError(f"packages cannot be built on {host()}; use `cargo install --path crates/pixferry-cli`")
