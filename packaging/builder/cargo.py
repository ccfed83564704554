"""Runs cargo for any target: with rustup's copy of the standard library if there is one, else with Debian's source."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from .system import ROOT, TARGET_DIR, TOOLS, BuildError, Word, locked, need, run

WASM = "wasm32-unknown-unknown"
MINGW = "x86_64-pc-windows-gnu"

# The C compiler for a target that is not this machine, and its Debian packages.
_C_COMPILERS = {
    MINGW: ("x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32"),
    "aarch64-unknown-linux-gnu": ("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross"),
    "x86_64-unknown-linux-gnu": ("x86_64-linux-gnu-gcc", "gcc-x86-64-linux-gnu", "libc6-dev-amd64-cross"),
}
_DEBIAN_CARGO, _DEBIAN_RUSTC = Path("/usr/bin/cargo"), Path("/usr/bin/rustc")
_DEBIAN_LIBRARY = Path("/usr/lib/rustlib/src/rust/library")


@cache
def host() -> str:
    """The target that plain `cargo build` makes."""
    return run(["rustc", "--print", "host-tuple"], capture=True).strip()


def cargo(
    target: str,
    args: Sequence[Word],
    *,
    profile: str = "dev",
    rustflags: Sequence[str] = (),
    env: Mapping[str, str] | None = None,
    cwd: Path = ROOT,
) -> Path:
    """Runs `cargo ARGS` for a target, and returns the folder that holds what it built.

    `args` starts with the subcommand. For the host this is plain cargo, so that it shares the usual builds.
    """
    program: Word = "cargo"
    options = ["--locked", "--profile", profile]
    flags = [*_target_flags(target, profile), *rustflags]
    variables = {"CARGO_TARGET_DIR": str(_target_dir(target))}
    linker = f"CARGO_TARGET_{target.upper().replace('-', '_')}_LINKER"
    if target != host():
        options += ["--target", target]
        if target in _C_COMPILERS:
            need(*_C_COMPILERS[target])
            variables[linker] = _C_COMPILERS[target][0]
    if _is_for_tests_only(target, profile):
        variables["TARGET_CFLAGS"] = "-O0"
    if not _is_installed(target):
        _install_debian_compiler(target)
        program = _DEBIAN_CARGO
        options.append("-Zbuild-std=std,panic_abort" if target == WASM else "-Zbuild-std")
        variables |= {"RUSTC": str(_DEBIAN_RUSTC), "RUSTC_BOOTSTRAP": "1"}
        if _is_for_tests_only(target, profile):
            options.append("-Zbuild-std-features=panic-unwind")  # And no backtraces.
        if target == WASM:
            need("wasm-ld-19", "lld-19")
            variables[linker] = "wasm-ld-19"
        if target == MINGW:
            flags.append(f"-L{_startup_objects()}")
    if flags:
        variables["CARGO_ENCODED_RUSTFLAGS"] = "\x1f".join([*os.environ.get("RUSTFLAGS", "").split(), *flags])
    run([program, args[0], *options, *args[1:]], cwd=cwd, env={**variables, **(env or {})})
    return output_dir(target, profile)


def output_dir(target: str, profile: str) -> Path:
    """Where `cargo` puts what it builds."""
    return _target_dir(target) / ("" if target == host() else target) / ("debug" if profile == "dev" else profile)


@cache
def version() -> str:
    """The version of pixferry."""
    workspace = json.loads(run(["cargo", "metadata", "--format-version=1", "--no-deps"], capture=True))
    return next(str(package["version"]) for package in workspace["packages"] if package["name"] == "pixferry")


def _target_flags(target: str, profile: str) -> list[str]:
    flags = []
    if target.endswith("-msvc"):
        # Otherwise users need the Visual C++ runtime.
        flags.append("-Ctarget-feature=+crt-static")
    if target == MINGW:
        flags.append("-Clink-arg=-Wl,--no-insert-timestamp")
    if _is_for_tests_only(target, profile):
        # Without LLVM's passes, not even the kernels are inlined, which would make most of the code.
        flags += ["-Copt-level=0", "-Cno-prepopulate-passes", "-Cdebug-assertions=off", "-Cstrip=symbols"]
    return flags


def _is_for_tests_only(target: str, profile: str) -> bool:
    """Such a build shares nothing with the host's, and takes longer than its tests, so it is made cheaply."""
    return profile == "dev" and target not in (host(), WASM)


def _target_dir(target: str) -> Path:
    return TARGET_DIR if _is_installed(target) else TARGET_DIR / "cross"


@cache
def _is_installed(target: str) -> bool:
    return Path(run(["rustc", "--print", "target-libdir", "--target", target], capture=True).strip()).is_dir()


def _install_debian_compiler(target: str) -> None:
    advice = f"Rust has no standard library for {target}: run `rustup target add {target}`"
    if sys.platform != "linux" or not shutil.which("apt-get"):
        raise BuildError(advice)
    try:
        for file in (_DEBIAN_CARGO, _DEBIAN_RUSTC, _DEBIAN_LIBRARY):
            need(file, "rustc-web", "cargo-web", "rust-web-src")
    except BuildError as error:
        raise BuildError(f"{advice}. Debian's compiler could not stand in: {error}") from error


def _startup_objects() -> Path:
    """Compiles the two objects that start a MinGW program, which rustup ships and -Zbuild-std does not make."""
    folder = TOOLS / "mingw-startup"
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("rsbegin", "rsend"):
        source, made = _DEBIAN_LIBRARY / "rtstartup" / f"{name}.rs", folder / f"{name}.o"
        with locked("mingw-startup"):
            if not made.exists():
                run([_DEBIAN_RUSTC, "--target", MINGW, "--emit=obj", "-o", made, source], env={"RUSTC_BOOTSTRAP": "1"})
    return folder
