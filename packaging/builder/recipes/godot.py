"""The add-on for Godot 4, with the command inside."""

from __future__ import annotations

import re
import sys
from pathlib import Path

from ..archives import read_folder, write_zip
from ..job import Job
from ..licences import licence_files
from ..platforms import LINUX, LINUX_ARM64, MACOS, MACOS_ARM64, WINDOWS, Platform, this_platform
from ..system import ROOT

_ADDON = "addons/pixferry/"


def build(job: Job) -> list[Path]:
    sources = read_folder(ROOT / "bindings/godot" / _ADDON)
    files = {name: content for name, content in sources.items() if name.endswith(".gd")}
    files["plugin.cfg"] = re.sub(rb'(?m)^version=".*"', f'version="{job.version}"'.encode(), sources["plugin.cfg"])
    files["README.md"] = (ROOT / "docs/godot.md").read_bytes()
    # Godot neither lists nor exports a folder that holds this file.
    files["bin/.gdignore"] = b""
    programs = []
    for platform in _platforms(job):
        folder = f"bin/{platform.name}/"
        programs.append(_ADDON + folder + platform.program)
        files[folder + platform.program] = job.command(platform).read_bytes()
        for name, text in licence_files("pixferry-cli", platform.target).items():
            # Ours cover the scripts too, while each program has its own dependencies.
            files[name if name.startswith("LICENSE-") else folder + name] = text
    inside = {_ADDON + name: content for name, content in files.items()}
    return [write_zip(job.dist / f"pixferry-{job.version}-godot.zip", inside, programs)]


def _platforms(job: Job) -> list[Platform]:
    """All that this system can build for. A quick package is for a test on this machine."""
    if job.quick:
        return [this_platform()]
    return {"linux": [LINUX, LINUX_ARM64, WINDOWS], "darwin": [MACOS_ARM64, MACOS]}.get(sys.platform, [this_platform()])
