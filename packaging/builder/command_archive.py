"""Packs the command with its licences, completions and man pages."""

from __future__ import annotations

from pathlib import Path

from .archives import read_folder, write_tar, write_zip
from .job import Job
from .licences import licence_files
from .platforms import WINDOWS, Platform, this_platform
from .system import ROOT, run

# The names under which each shell looks for its script.
_COMPLETIONS = {
    "bash": "pixferry.bash",
    "elvish": "pixferry.elv",
    "fish": "pixferry.fish",
    "powershell": "_pixferry.ps1",
    "zsh": "_pixferry",
}


def command_archive(job: Job, platform: Platform) -> Path:
    """Writes the archive for one platform. Everything in it lies in one folder of the same name."""
    files = {platform.program: job.command(platform).read_bytes(), "README.md": (ROOT / "README.md").read_bytes()}
    files |= licence_files("pixferry-cli", platform.target) | _manuals(job)
    if "-linux-" in platform.target:
        for name in ("pixferry.thumbnailer", "pixferry.xml"):
            files[f"desktop/{name}"] = (ROOT / "packaging" / name).read_bytes()
    folder = f"pixferry-{job.version}-{platform.name}"
    write, ending = (write_zip, "zip") if platform == WINDOWS else (write_tar, "tar.gz")
    inside = {f"{folder}/{name}": content for name, content in files.items()}
    return write(job.dist / f"{folder}.{ending}", inside, [f"{folder}/{platform.program}"])


def _manuals(job: Job) -> dict[str, bytes]:
    """Completions and man pages are the same everywhere, so this machine's command writes them."""
    command, pages = job.command(this_platform()), job.scratch("man")
    run([command, "man", "--out-dir", pages])
    files = read_folder(pages, "man/man1/")
    for shell, name in _COMPLETIONS.items():
        files[f"completions/{name}"] = run([command, "completions", shell], capture=True).encode()
    return files
