"""The page for artists, as a folder that any file host can serve."""

from __future__ import annotations

import gzip
import hashlib
import json
import shutil
from pathlib import Path

from ..archives import read_folder
from ..job import Job
from ..system import ROOT, BuildError
from ..wasm import module_files, module_licences

_LARGEST_GZIPPED = 2_500_000
_SERVED = (".html", ".css", ".js", ".svg", ".png")
_ONLY_FOR_THE_COMMAND = "backend/server.js"
_SERVICE_WORKER = "service-worker.js"
# A file host sends no such header, so the page carries its own policy.
_POLICY = (
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src 'self' blob: data:; "
    "base-uri 'none'; form-action 'none'"
)
_CHARSET = '<meta charset="utf-8">'
_MARKS = f'\n  <meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n  <meta name="pixferry-static">'


def build(job: Job) -> list[Path]:
    sources = read_folder(ROOT / "web")
    files = {name: sources[name] for name in sources if name.endswith(_SERVED) and name != _ONLY_FOR_THE_COMMAND}
    files |= {f"backend/{name}": content for name, content in module_files(job).items()}
    files["backend/ferry.px"] = (ROOT / "examples" / "art" / "ferry.px").read_bytes()
    _replace(files, "index.html", _CHARSET, _CHARSET + _MARKS)
    _fill_in_service_worker(files)
    files |= module_licences()

    gzipped = sum(len(gzip.compress(content, 6)) for content in files.values())
    print(f"the page is {gzipped / 1e6:.2f} MB gzipped")
    if gzipped > _LARGEST_GZIPPED and not job.quick:
        raise BuildError(f"the page may be at most {_LARGEST_GZIPPED / 1e6} MB gzipped")
    return [_write_folder(job.dist / "web", files)]


def _fill_in_service_worker(files: dict[str, bytes]) -> None:
    hashes = {name: hashlib.sha256(files[name]).hexdigest() for name in sorted(files)}
    version = hashlib.sha256(json.dumps(hashes).encode()).hexdigest()[:16]
    page = {"version": version, "files": [name for name in hashes if name != _SERVICE_WORKER]}
    _replace(files, _SERVICE_WORKER, '{ version: "", files: [] }', json.dumps(page, indent=2))


def _replace(files: dict[str, bytes], name: str, old: str, new: str) -> None:
    if files[name].count(old.encode()) != 1:
        raise BuildError(f"web/{name} must hold `{old}` once")
    files[name] = files[name].replace(old.encode(), new.encode())


def _write_folder(folder: Path, files: dict[str, bytes]) -> Path:
    """Replaces the folder only once the new one is whole, and keeps nothing of an earlier build."""
    partial = folder.with_name(f".{folder.name}.partial")
    shutil.rmtree(partial, ignore_errors=True)
    for name, content in files.items():
        (partial / name).parent.mkdir(parents=True, exist_ok=True)
        (partial / name).write_bytes(content)
    if folder.exists():
        shutil.rmtree(folder)
    return partial.replace(folder)
