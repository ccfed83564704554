"""The module gives the command's pixels for every file of the corpus."""

import json
import os
import unittest
import warnings
from pathlib import Path

import numpy
from PIL import Image
from support import FolderTest, command

import pixferry


def seen(pixels):
    """Files do not keep the colours under alpha 0."""
    return pixels * (pixels[..., 3:] > 0)


@unittest.skipUnless(os.environ.get("PIXFERRY_CORPUS"), "PIXFERRY_CORPUS is not set")
class Corpus(FolderTest):
    def test_the_last_frame_or_the_error_is_the_commands(self):
        warnings.simplefilter("ignore")
        lists = sorted(Path(os.environ["PIXFERRY_CORPUS"]).glob("*/cases.jsonl"))
        files = {cases.parent / json.loads(line)["file"] for cases in lists for line in cases.read_text().splitlines()}
        self.assertTrue(files)
        for file in sorted(files):
            with self.subTest(file.name):
                self.compare(file)

    def compare(self, file):
        last = 0
        try:
            sprite = pixferry.open(file)
            last = max(0, len(sprite) - 1)
            ours = numpy.asarray(sprite.draw(last))
        except pixferry.Error:
            self.assertNotEqual(command("convert", file, "a.png", "--frame", last, check=False).returncode, 0)
            return
        # A PNG of a PixBin block would hold its 16-bit data, and not its picture.
        command("convert", file, "a.apng", "--frame", last, "--force")
        with Image.open("a.apng") as image:
            theirs = numpy.asarray(image.convert("RGBA"))
        self.assertTrue(numpy.array_equal(seen(ours), seen(theirs)))
