"""Builds the WebAssembly module, which the npm package and the static page share."""

from __future__ import annotations

import os
from pathlib import Path

from .archives import read_folder
from .cargo import WASM, cargo, host
from .job import Job
from .licences import licence_files
from .system import TARGET_DIR, locked, run

_PACKAGE = "pixferry-wasm"
_GLUE = "pixferry-wasm-glue"
_CRATES = Path(os.environ.get("CARGO_HOME") or Path.home() / ".cargo") / "registry" / "src"
_FLAGS = [
    "-Ctarget-feature=+simd128",
    # Drawing recurses as deep as groups nest, so the stack is as large as a native thread's.
    "-Clink-arg=-zstack-size=2097152",
    # For size. Pixel loops ask for their own inlining, and the engine that runs the module unrolls loops itself.
    "-Cllvm-args=-inline-threshold=45",
    "-Cllvm-args=-unroll-runtime=false",
    "-Cllvm-args=-unroll-allow-partial=false",
    # Otherwise the messages of panics hold the builder's home folder.
    f"--remap-path-prefix={_CRATES}=crates",
]
# A quick build shares its dependencies with a full one, and leaves only our own crates unoptimised and checked.
_QUICK = [
    f"--config=profile.wasm.package.{crate}.{setting}"
    for crate in ("pixferry", "pixferry-viewer", _PACKAGE)
    for setting in ("opt-level=0", "overflow-checks=true")
]


def module_files(job: Job) -> dict[str, bytes]:
    """`pixferry.wasm`, and `glue.js`, whose `instantiate(module)` gives its exports."""
    with locked("wasm"):
        args = ["build", "--package", _PACKAGE, *(_QUICK if job.quick else [])]
        module = cargo(WASM, args, profile="wasm", rustflags=_FLAGS) / "pixferry_wasm.wasm"
        generator = cargo(host(), ["build", "--package", _GLUE]) / _GLUE
        folder = TARGET_DIR / "wasm-glue"
        stamp, wanted = TARGET_DIR / "wasm-glue.stamp", str([path.stat().st_mtime_ns for path in (module, generator)])
        if not (folder.exists() and stamp.exists() and stamp.read_text() == wanted):
            run([generator, module, folder])
            stamp.write_text(wanted)
        return read_folder(folder)


def module_licences() -> dict[str, bytes]:
    """The licence files that must go with the module."""
    return licence_files(_PACKAGE, WASM)
