"""Gathers our licences, and those of the crates that are compiled into a package."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .system import ROOT, BuildError, run

_LICENCE_FILE = re.compile(r"(?i)(licen[cs]e|copying|copyright|notice|unlicense)(?!.*\.(rs|py|toml|json)$).*")
_NOT_COMPILED = {"tests", "benches", "examples"}
_INTRODUCTION = """\
pixferry contains the Rust standard library (MIT OR Apache-2.0, copyright The Rust Project Developers) and the crates
below. Where no text is given, the crate ships none; LICENSE-MIT and LICENSE-APACHE hold the terms of those two licences.
"""


def licence_files(
    package: str,
    target: str,
    *,
    manifest: Path = ROOT / "Cargo.toml",
    features: Sequence[str] = (),
    beside: Sequence[str] = (),
) -> dict[str, bytes]:
    """The three licence files of a package and of those `beside` it, by name.

    `features` are cargo's flags, such as `--no-default-features`.
    """
    files = {name: (ROOT / name).read_bytes() for name in ("LICENSE-APACHE", "LICENSE-MIT")}
    crates = _dependencies([package, *beside], target, ["--locked", "--manifest-path", str(manifest), *features])
    return files | {"THIRD-PARTY-LICENSES.txt": _notice(crates).encode()}


def _dependencies(packages: list[str], target: str, options: list[str]) -> list[dict[str, Any]]:
    # Only `cargo tree` resolves features as a build does, and only `cargo metadata` tells where a crate is.
    chosen = [f"--package={package}" for package in packages]
    edges = [*chosen, "--target", target, "--edges=normal,no-proc-macro", "--prefix=none"]
    tree = run(["cargo", "tree", *options, *edges], capture=True)
    used = {(words[0], words[1]) for words in map(str.split, tree.splitlines()) if words}
    metadata = run(["cargo", "metadata", "--format-version=1", "--filter-platform", target, *options], capture=True)
    crates = {(crate["name"], f"v{crate['version']}"): crate for crate in json.loads(metadata)["packages"]}
    return [crates[key] for key in sorted(used) if crates[key]["source"]]


def _notice(crates: list[dict[str, Any]]) -> str:
    lines = [_INTRODUCTION]
    users: dict[str, list[str]] = {}
    for crate in crates:
        name, texts = f"{crate['name']} {crate['version']}", _texts(Path(crate["manifest_path"]).parent)
        if not texts and not crate["license"]:
            raise BuildError(f"the crate {name} has no licence")
        authors = f", by {', '.join(crate['authors'])}" if crate["authors"] and not texts else ""
        lines.append(f"{name} ({crate['license'] or 'see below'}){authors} {crate['repository'] or ''}".rstrip())
        for text in texts:
            users.setdefault(text, []).append(name)
    for text, names in users.items():
        lines += ["", "=" * 80, *names, "=" * 80, "", text]
    return "\n".join(lines) + "\n"


def _texts(folder: Path) -> list[str]:
    """The licence texts in a crate, with those of any C library that it holds one folder down."""
    paths = sorted([*folder.glob("*"), *folder.glob("*/*")], key=Path.as_posix)
    found = [
        path.read_text(encoding="utf-8", errors="replace").strip("\n")
        for path in paths
        if path.is_file()
        and path.parent.name not in _NOT_COMPILED
        and any(_LICENCE_FILE.fullmatch(part) for part in path.relative_to(folder).parts)
    ]
    return list(dict.fromkeys(found))
