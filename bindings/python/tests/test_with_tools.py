"""The wheel under a type checker and under uvx."""

import os
import subprocess
import sys
from pathlib import Path

from support import FolderTest

PROGRAM = """\
import pixferry
sprite = pixferry.open("hero.px", grid=(8, 8))
width: int = sprite.draw(3, scale=2).width
names: list[str] = [loss.message for loss in sprite.convert("a.px", keep="look", tag=["walk"]).losses]
pixferry.sheet(["a.px", sprite], "atlas.png", preset="godot", trim=True)
sprite.convert("a.px", keep="smell")
sprite.convert("a.px", scael=2)
"""


class Tools(FolderTest):
    def test_a_type_checker_knows_the_keywords(self):
        Path("program.py").write_text(PROGRAM)
        told = subprocess.run(["mypy", "--strict", "program.py"], capture_output=True, text=True, check=False).stdout
        self.assertEqual([line.split(":")[1] for line in told.splitlines() if ": error: " in line], ["6", "7"], told)

    def test_uvx_runs_the_command(self):
        options = ["--offline", "--no-cache", "--python", sys.executable, "--from", os.environ["PIXFERRY_WHEEL"]]
        done = subprocess.run(["uvx", *options, "pixferry", "info", "ferry.px"], capture_output=True, check=True)
        self.assertIn(b"Pixquare", done.stdout)
