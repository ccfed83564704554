"""The Python module and the command, as a wheel for this machine's system."""

from __future__ import annotations

import base64
import hashlib
import os
from pathlib import Path

from .. import portable
from ..archives import write_zip
from ..cargo import cargo
from ..job import Job
from ..licences import licence_files
from ..platforms import LINUX, LINUX_ARM64, MACOS, MACOS_ARM64, WINDOWS, Platform, this_platform
from ..system import ROOT

_SOURCE = ROOT / "bindings" / "python"
_TAGS = {
    LINUX: ["manylinux_2_17_x86_64", "manylinux2014_x86_64"],
    LINUX_ARM64: ["manylinux_2_17_aarch64", "manylinux2014_aarch64"],
    WINDOWS: ["win_amd64"],
    # The oldest systems that Rust builds for by default.
    MACOS: ["macosx_10_12_x86_64"],
    MACOS_ARM64: ["macosx_11_0_arm64"],
}
_PYTHON = "cp310-abi3"
_METADATA = """\
Metadata-Version: 2.4
Name: pixferry
Version: {version}
Summary: Open, draw and convert the files of Aseprite, Pixquare, KPix, Pixelorama and other sprite editors
Keywords: pixel-art,sprite,aseprite,spritesheet,gamedev
License-Expression: MIT OR Apache-2.0
{licences}Classifier: Topic :: Multimedia :: Graphics :: Graphics Conversion
Classifier: Typing :: Typed
Requires-Python: >=3.10
Description-Content-Type: text/markdown

"""


def build(job: Job) -> list[Path]:
    platform, stem = this_platform(), f"pixferry-{job.version}"
    sources = (path for path in (_SOURCE / "pixferry").iterdir() if path.suffix in (".py", ".pyi", ".typed"))
    files = {f"pixferry/{path.name}": path.read_bytes() for path in sources}
    module = "pixferry/_native.pyd" if platform == WINDOWS else "pixferry/_native.abi3.so"
    # Installers put this folder's files on the path, which is what pipx and uvx look for.
    command = f"{stem}.data/scripts/{platform.program}"
    files |= {module: _native_module(job, platform).read_bytes(), command: job.command(platform).read_bytes()}
    files |= {f"{stem}.dist-info/{name}": content for name, content in _description(job, platform).items()}
    record = f"{stem}.dist-info/RECORD"
    files[record] = "".join([*(_record_line(*file) for file in sorted(files.items())), f"{record},,\n"]).encode()
    return [write_zip(job.dist / f"{stem}-{_PYTHON}-{'.'.join(_TAGS[platform])}.whl", files, [module, command])]


def _native_module(job: Job, platform: Platform) -> Path:
    flags = portable.link_flags(platform.target)
    name = "pixferry_python.dll" if platform == WINDOWS else "libpixferry_python.so"
    if platform in (MACOS, MACOS_ARM64):
        # The interpreter that loads the module has Python's symbols.
        name, flags = "libpixferry_python.dylib", ["-Clink-arg=-undefined", "-Clink-arg=dynamic_lookup"]
    # Without these the module would be tied to the Python that happens to be installed.
    env = {"PYO3_BUILD_EXTENSION_MODULE": "1"} | ({} if os.name == "nt" else {"PYO3_NO_PYTHON": "1"})
    # PyO3 changes the dependencies' features, so the library is compiled anew. For a test it need not be optimised.
    args = ["rustc", "--package", "pixferry-python", "--config=profile.dev.package.pixferry.opt-level=0", "--", *flags]
    built = cargo(platform.target, args, profile=job.profile, env=env)
    portable.check(built / name, platform.target)
    return built / name


def _description(job: Job, platform: Platform) -> dict[str, bytes]:
    licences = licence_files("pixferry-cli", platform.target, beside=["pixferry-python"])
    head = _METADATA.format(version=job.version, licences="".join(f"License-File: {name}\n" for name in licences))
    tags = "".join(f"Tag: {_PYTHON}-{tag}\n" for tag in _TAGS[platform])
    return {
        "METADATA": head.encode() + (ROOT / "docs" / "python.md").read_bytes(),
        "WHEEL": f"Wheel-Version: 1.0\nGenerator: pixferry\nRoot-Is-Purelib: false\n{tags}".encode(),
        **{f"licenses/{name}": content for name, content in licences.items()},
    }


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"
