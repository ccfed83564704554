"""Compiles the pixferry program as it is given to users."""

from __future__ import annotations

import os
import shlex
import shutil
from pathlib import Path

from . import portable
from .cargo import MINGW, cargo
from .system import TOOLS, locked


def build_command(target: str, profile: str, program: Path) -> None:
    """Writes the program to `program`, and checks the libraries that it needs."""
    args = ["build", "--bin", "pixferry"]
    if profile == "dev":
        # Either gives the dependencies the features that they have in `cargo test`, so that the two share their work.
        args += ["--test", "cli"] if target == MINGW else ["--examples"]
    with locked(f"command-{target}"):
        if flags := portable.link_flags(target):
            built = _link_apart(target, profile, args, flags)
        else:
            built = cargo(target, args, profile=profile) / program.name
        shutil.copy(built, program)
    portable.check(program, target)


def _link_apart(target: str, profile: str, args: list[str], flags: list[str]) -> Path:
    """Compiles only the last crate anew, and leaves alone the program that `cargo build` made, which may be in use.

    `cargo rustc` could add the flags too, but it chooses other features, and so compiles the library again.
    """
    folder = TOOLS / f"command-{target}"
    folder.mkdir(exist_ok=True)
    built, wrapper = folder / "pixferry", folder / "rustc-wrapper"
    built.unlink(missing_ok=True)
    extra = shlex.join([*flags, f"--emit=link={built}"])
    outer = shlex.quote(os.environ["RUSTC_WRAPPER"]) if os.environ.get("RUSTC_WRAPPER") else ""
    wrapper.write_text(f'#!/bin/sh\n[ "$CARGO_BIN_NAME" = pixferry ] && exec "$@" {extra}\nexec {outer} "$@"\n')
    wrapper.chmod(0o755)
    # A setting without effect, which makes cargo keep this build apart from its own.
    apart = f"--config=profile.{profile}.package.pixferry-cli.split-debuginfo='off'"
    cargo(target, [*args, apart], profile=profile, env={"RUSTC_WRAPPER": str(wrapper)})
    return built
