"""The command lines of `packaging/build` and `packaging/cargo`."""

from __future__ import annotations

import argparse
import hashlib
import importlib
import pkgutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

from . import recipes
from .archives import read_folder, write_whole
from .cargo import cargo, output_dir, version
from .job import Job
from .system import ROOT, BuildError

_CHECKSUMS = "SHA256SUMS"


def build() -> None:
    """`packaging/build`"""
    known = _recipes()
    listing = "\n".join(f"  {name:13}{(recipe.__doc__ or '').splitlines()[0]}" for name, recipe in known.items())
    parser = argparse.ArgumentParser(
        prog="packaging/build",
        description=f"Builds packages, and lists their checksums in {_CHECKSUMS}. On Debian it installs what it needs.",
        epilog=f"packages:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="what to build (default: all that this system can)")
    parser.add_argument(
        "--quick", action="store_true", help="use the dev profile: for tests, too slow to give to users"
    )
    parser.add_argument("--out-dir", type=Path, default=ROOT / "dist", metavar="DIR", help="default: dist")
    args = parser.parse_intermixed_args()
    for name in args.names:
        if name not in known:
            parser.error(f"there is no package named {name!r}; choose from {', '.join(known)}")
        if obstacle := _obstacle(known[name]):
            parser.error(f"cannot build {name}: {obstacle}")
    with _plain_errors(), TemporaryDirectory(prefix="pixferry-") as work:
        job = Job(args.quick, args.out_dir.resolve(), version(), Path(work).resolve())
        job.dist.mkdir(parents=True, exist_ok=True)
        try:
            for name in dict.fromkeys(args.names or known):
                _build_one(name, known[name], job)
        finally:
            _write_checksums(job.dist)


def cross() -> None:
    """`packaging/cargo`"""
    parser = argparse.ArgumentParser(prog="packaging/cargo", description="Runs cargo for a target, as recipes do.")
    parser.add_argument("--profile", default="dev", help="default: dev")
    parser.add_argument("--rustflag", action="append", default=[], help="a flag for every crate, as --rustflag=FLAG")
    parser.add_argument("target", help="such as x86_64-pc-windows-gnu")
    parser.add_argument("args", nargs=argparse.REMAINDER, help="cargo's arguments; with none, print the output folder")
    args = parser.parse_args()
    with _plain_errors():
        if args.args:
            cargo(args.target, args.args, profile=args.profile, rustflags=args.rustflag, cwd=Path.cwd())
        else:
            print(output_dir(args.target, args.profile))


def _recipes() -> dict[str, ModuleType]:
    names = sorted(module.name for module in pkgutil.iter_modules(recipes.__path__))
    return {name.replace("_", "-"): importlib.import_module(f"{recipes.__name__}.{name}") for name in names}


def _obstacle(recipe: ModuleType) -> str | None:
    reason: str | None = recipe.obstacle() if hasattr(recipe, "obstacle") else None
    return reason


def _build_one(name: str, recipe: ModuleType, job: Job) -> None:
    if obstacle := _obstacle(recipe):
        print(f"== {name} is skipped: {obstacle}", flush=True)
        return
    print(f"== {name}", flush=True)
    for path in recipe.build(job):
        print(f"wrote {path}", flush=True)


def _write_checksums(dist: Path) -> None:
    """Lists all that the folder holds, so that packages from earlier runs stay listed."""
    files = sorted(read_folder(dist).items())
    lines = (f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files if name != _CHECKSUMS)
    write_whole(dist / _CHECKSUMS, "".join(lines).encode())


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (BuildError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
