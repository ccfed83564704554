"""Runs programs, and installs the ones that are missing."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Union

ROOT = Path(__file__).resolve().parents[2]
TARGET_DIR = Path(os.environ.get("CARGO_TARGET_DIR") or ROOT / "target").resolve()
TOOLS = TARGET_DIR / "tools"

Word = Union[str, Path]


class BuildError(Exception):
    """A failure that is shown as one message, without a traceback."""


def run(words: Sequence[Word], *, cwd: Path = ROOT, env: Mapping[str, str] | None = None, capture: bool = False) -> str:
    """Runs a program with `env` added to the environment. Returns what it printed, if `capture` is set."""
    command = [str(word) for word in words]
    environment = {**os.environ, **(env or {})}
    # Windows does not find `npm.cmd` under the name `npm` by itself.
    program = shutil.which(command[0], path=environment.get("PATH"))
    if program is None:
        raise BuildError(f"{command[0]} is needed, and is not installed")
    output = subprocess.PIPE if capture else None
    done = subprocess.run([program, *command[1:]], cwd=cwd, env=environment, stdout=output, check=False)
    if done.returncode != 0:
        raise BuildError(f"`{shlex.join(command)}` failed with exit code {done.returncode}")
    return done.stdout.decode() if capture else ""


@contextmanager
def locked(name: str) -> Iterator[None]:
    """Waits until no other build in this target folder holds the lock of that name. Windows has no such wait."""
    TOOLS.mkdir(parents=True, exist_ok=True)
    with (TOOLS / f"{name}.lock").open("w") as file:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def need(thing: Word, *packages: str) -> None:
    """Makes sure of a program on the path, or of a file, by installing the Debian packages that hold it."""
    if _is_present(thing):
        return
    sudo = [] if sys.platform == "win32" or os.geteuid() == 0 else ["sudo"]
    if not all(shutil.which(program) for program in ["apt-get", *sudo]):
        raise BuildError(f"{thing} is needed, and is not installed. Debian has it in: {' '.join(packages)}")
    print(f"installing {' '.join(packages)}", file=sys.stderr)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=600"]
    with locked("apt"):
        # This fails while another apt is updating, and then the lists may be good enough.
        subprocess.run([*apt, "update"], stdout=subprocess.DEVNULL, check=False)
        run([*apt, "install", "-y", "--no-install-recommends", *packages], capture=True)
    if not _is_present(thing):
        raise BuildError(f"{thing} is still missing after installing {' '.join(packages)}")


def _is_present(thing: Word) -> bool:
    return thing.exists() if isinstance(thing, Path) else shutil.which(thing) is not None


def python_tools(name: str, *requirements: str) -> Path:
    """Installs packages from PyPI into an environment of their own, once. Returns the folder of its programs."""
    folder = TOOLS / name
    programs = folder / ("Scripts" if sys.platform == "win32" else "bin")
    record, wanted = folder / "installed.txt", "\n".join(requirements)
    with locked(name):
        if not record.exists() or record.read_text() != wanted:
            if subprocess.run([sys.executable, "-c", "import ensurepip"], capture_output=True, check=False).returncode:
                need(Path(os.__file__).with_name("ensurepip"), "python3-venv")
            run([sys.executable, "-m", "venv", "--clear", folder], capture=True)
            run(
                [programs / "python", "-m", "pip", "install", "--disable-pip-version-check", *requirements],
                capture=True,
            )
            record.write_text(wanted)
    return programs
