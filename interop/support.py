"""What the Python tests share: the binary under test and scratch folders."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(os.environ.get("PIXFERRY", ROOT / "target/release/pixferry")).resolve()


def pixferry(*args):
    """Runs pixferry and returns what it printed. Raises if it fails."""
    done = subprocess.run([BINARY, *map(str, args)], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise AssertionError(f"pixferry exited {done.returncode}: {done.stderr}")
    return done.stdout


class InteropTest(unittest.TestCase):
    """Gives each test an empty folder, `self.folder`."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
