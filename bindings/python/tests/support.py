"""What the tests share. They run on the installed wheel: see `.ci/python`."""

import os
import shutil
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
EXAMPLE = ROOT / "examples" / "art" / "ferry.px"


def command(*args, check=True):
    """Runs the command that the wheel installed."""
    return subprocess.run(["pixferry", *map(str, args)], capture_output=True, check=check)


class FolderTest(unittest.TestCase):
    """Runs each test in a folder that holds only `ferry.px`, and makes an unexpected warning fail it."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(scratch.name)
        shutil.copy(EXAMPLE, ".")
        caught = warnings.catch_warnings()
        caught.__enter__()
        self.addCleanup(caught.__exit__, None, None, None)
        warnings.simplefilter("error")
