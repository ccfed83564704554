"""Links programs and libraries so that they run on other people's systems, and checks that they will."""

from __future__ import annotations

import re
import shlex
from pathlib import Path

from .system import BuildError, locked, need, python_tools, run

OLDEST_GLIBC = (2, 17)
_GLIBC_LIBRARY = re.compile(r"lib(c|m|dl|rt|util|pthread)\.so\.\d|ld-linux-.*")
_WINDOWS_LIBRARY = re.compile(
    r"(api-ms-win-core-.*|advapi32|bcrypt|bcryptprimitives|combase|kernel32|msvcrt|ntdll|ole32|shell32|user32|userenv"
    r"|ws2_32)\.dll"
)


def link_flags(target: str) -> list[str]:
    """Flags for the last crate alone, as in `cargo rustc -- FLAGS`, that link it against glibc 2.17 on Linux.

    Zig is only the linker: it knows the symbols of every glibc. No dependency is compiled again.
    """
    if not target.endswith("-linux-gnu"):
        return []
    tools = python_tools("zig", "ziglang==0.15.2", "cargo-zigbuild==0.24.1")
    zig_target = f"{target.split('-')[0]}-linux-gnu.{OLDEST_GLIBC[0]}.{OLDEST_GLIBC[1]}"
    cache = tools.parent / "cache"
    settings = [f"CARGO_ZIGBUILD_PYTHON_PATH={tools / 'python'}", f"ZIG_GLOBAL_CACHE_DIR={cache}"]
    words = ["env", *settings, str(tools / "cargo-zigbuild"), "zig", "cc", "--", "-target", zig_target]
    linker = tools / f"{zig_target}-cc"
    script = f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n'
    with locked("zig"):
        if not linker.exists() or linker.read_text() != script:
            linker.write_text(script)
            linker.chmod(0o755)
    return [f"-Clinker={linker}"]


def check(binary: Path, target: str) -> None:
    """Fails if a program or library needs more than glibc 2.17 on Linux, or more than Windows' own libraries."""
    if target.endswith("-linux-gnu"):
        need("readelf", "binutils")
        text = run(["readelf", "--wide", "--dynamic", "--version-info", binary], env={"LC_ALL": "C"}, capture=True)
        libraries = re.findall(r"\(NEEDED\).*\[(.*)\]", text)
        extra = [name for name in libraries if not _GLIBC_LIBRARY.fullmatch(name)]
        versions = {tuple(map(int, number.split("."))) for number in re.findall(r"Name: GLIBC_([\d.]+)", text)}
        extra += [f"glibc {'.'.join(map(str, number))}" for number in sorted(versions) if number > OLDEST_GLIBC]
    elif target.endswith("-windows-gnu"):
        need("objdump", "binutils")
        text = run(["objdump", "--private-headers", binary], env={"LC_ALL": "C"}, capture=True)
        libraries = re.findall(r"DLL Name: (\S+)", text)
        extra = [name for name in libraries if not _WINDOWS_LIBRARY.fullmatch(name.lower())]
    else:
        return
    if not libraries:
        raise BuildError(f"cannot tell which libraries {binary} needs")
    if extra:
        raise BuildError(f"{binary} needs {', '.join(extra)}, which users may not have")
