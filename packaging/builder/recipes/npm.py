"""The library for Node and browsers, as a tarball for `npm install`."""

from __future__ import annotations

import json
from pathlib import Path

from ..archives import read_folder, write_tar
from ..job import Job
from ..system import ROOT
from ..wasm import module_files, module_licences

_ONLY_FOR_CHECKING = ("glue.d.ts", "tsconfig.json")


def build(job: Job) -> list[Path]:
    files = read_folder(ROOT / "bindings" / "wasm" / "package") | module_files(job) | module_licences()
    manifest = json.loads(files["package.json"])
    manifest = {"name": manifest["name"], "version": job.version} | manifest
    files["package.json"] = (json.dumps(manifest, indent=2) + "\n").encode()
    inside = {f"package/{name}": content for name, content in files.items() if name not in _ONLY_FOR_CHECKING}
    return [write_tar(job.dist / f"pixferry-{job.version}.tgz", inside)]
