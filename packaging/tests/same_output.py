"""Checks that the command for another platform writes the same bytes as this machine's."""

from __future__ import annotations

import argparse
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[2]
STORED = ROOT / "crates/pixferry-cli/tests/stored/0.1.0"
PRESETS = ["aseprite-hash", "aseprite-array", "phaser", "pixi", "godot", "godot3", "css"]
PROJECT = re.compile(r"\.(ase|aseprite|gal|kpix|kra|piskel|pixil|psd|px|pxo|pyxel|quad|xcf)")
# Unoptimised and emulated, the command is too slow for all of a corpus.
SAMPLES_PER_FORMAT = 6


def commands(program: str) -> list[str]:
    """Every writer and preset, and whatever puts a path or a line end into an output."""
    listed = subprocess.run([program, "formats", "--json"], capture_output=True, check=True).stdout
    # A sprite has no mesh.
    writable = [row for row in map(json.loads, listed.splitlines()) if row["write"] and row["name"] != "obj"]
    return [
        *(f"convert art/a.px out/{row['name']}/a.{row['extensions'][0]} --to {row['name']}" for row in writable),
        *(f"sheet art -o {name}/images/a.png --data {name}/data/a.txt --preset {name} --trim" for name in PRESETS),
        "sheet art -o named/a.png --data named/a.json --frame-names {dir}/{name}/{frame}",
        "convert stored --to apng --out-dir read",
        "convert art/a.px - --to gif",
        "dump art/a.px",
        "unpack stored/pixb/sprite.pixb unpacked",
        "pack unpacked packed.pixb",
        "-b art/boats/b.aseprite --sheet dropin/a.png --data dropin/a.json --list-tags --list-layers",
        "init",
        "completions bash",
    ]


def lay_out(folder: Path, corpus: Path | None, samples: int) -> None:
    inputs = {"art/a.px": STORED / "source.px", "art/boats/b.aseprite": STORED / "sprite.aseprite"}
    inputs |= {f"stored/{path.suffix[1:]}/{path.name}": path for path in STORED.glob("sprite.*")}
    for group in sorted(path for path in corpus.iterdir() if path.is_dir()) if corpus else []:
        files = [path for path in sorted(group.rglob("*")) if is_small_project(path)]
        for number, path in enumerate(files[:: len(files) // samples + 1]):
            inputs[f"corpus/{group.name}-{number}{path.suffix}"] = path
    for name, source in inputs.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, folder / name)


def is_small_project(path: Path) -> bool:
    return bool(PROJECT.fullmatch(path.suffix)) and path.stat().st_size < 1 << 16


def results(program: list[str], lines: list[str], corpus: Path | None, samples: int) -> dict[str, bytes]:
    """The files that the commands make, and what each one prints and exits with."""
    with TemporaryDirectory() as name:
        folder, found = Path(name), {}
        lay_out(folder, corpus, samples)
        inputs = set(folder.rglob("*"))
        for line in lines:
            done = subprocess.run([*program, *line.split()], cwd=folder, capture_output=True, check=False)
            # A corpus holds damaged files too, which must then have no output on either side.
            if done.returncode != 0 and not (done.returncode == 2 and line.startswith("convert corpus")):
                sys.exit(f"{program[-1]} {line}: exit code {done.returncode}\n{done.stderr.decode()}")
            found[f"the output of `{line}`"] = done.stdout
        made = [path for path in folder.rglob("*") if path.is_file() and path not in inputs]
        return found | {path.relative_to(folder).as_posix(): path.read_bytes() for path in made}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", type=Path, help="also draw some files of each folder in it")
    parser.add_argument("--samples", type=int, default=SAMPLES_PER_FORMAT, help="how many, at most")
    parser.add_argument("ours", help="the absolute path of this machine's command")
    parser.add_argument("other", nargs=argparse.REMAINDER, help="the emulator, and the other command")
    args = parser.parse_args()
    lines = commands(args.ours)
    if args.corpus:
        lines.append("convert corpus --all-formats --max-pixels 300000 --frame 0 --to npy --out-dir drawn")
    ours, other = (results(program, lines, args.corpus, args.samples) for program in ([args.ours], args.other))
    if args.corpus and not any(name.startswith("drawn/") for name in ours):
        sys.exit(f"nothing in {args.corpus} was drawn")
    if unlike := sorted(name for name in ours | other if ours.get(name) != other.get(name)):
        sys.exit("These differ:\n" + "\n".join(unlike))
    print(f"{len(lines)} commands made the same {len(ours) - len(lines)} files")


if __name__ == "__main__":
    main()
