"""Pillow and libwebp see the same in a file that `--optimize` has shrunk."""

import itertools

import numpy as np
from PIL import Image
from support import ROOT, InteropTest, pixferry
from test_images import ANIMATED, blotches, painting, read_with_pillow, seen


def shown(path):
    """Each picture with its milliseconds, where equal frames in a row count as one."""
    frames, durations = read_with_pillow(path)
    runs = itertools.groupby(zip(frames, durations), key=lambda pair: pair[0].tobytes())
    return [(pixels, round(sum(duration for _, duration in run))) for pixels, run in runs]


def on_backdrop(frames, backdrop):
    return [np.where(frame[..., 3:] > 0, frame, backdrop) for frame in frames]


class Optimizing(InteropTest):
    def assert_same_show(self, source, *options):
        for extension in ANIMATED:
            with self.subTest(extension):
                plain, small = self.folder / f"plain.{extension}", self.folder / f"small.{extension}"
                pixferry("convert", source, plain, *options)
                pixferry("convert", source, small, "--optimize", *options)
                self.assertTrue(shown(plain) == shown(small))
                self.assertLess(small.stat().st_size, plain.stat().st_size)

    def test_the_example(self):
        self.assert_same_show(ROOT / "examples/art/ferry.px", "--tag", "horn")
        self.assert_same_show(ROOT / "examples/art/ferry.px", "--tag", "horn", "--layer", "Ferry")

    def test_any_number_of_colours_on_clear_and_opaque_canvases(self):
        sets = [blotches(colors, colors) for colors in [3, 15, 100, 255]]
        sets += [blotches(7, 60, (255, 255, 9, 128)), on_backdrop(blotches(5, 40), np.uint8([9, 9, 9, 255]))]
        sets += [on_backdrop(blotches(6, 20), painting()[:53, :70])]
        for number, frames in enumerate(sets):
            with self.subTest(set=number):
                Image.fromarray(np.hstack(frames)).save(self.folder / "in.webp", lossless=True)
                self.assert_same_show(self.folder / "in.webp", "--grid", "70x53")

    def test_an_indexed_source_keeps_its_indices_wherever_clear_is(self):
        for clear in (0, 2):
            indices = np.hstack([frame[..., 0] % 5 for frame in blotches(3, 9)])
            source = Image.fromarray((indices + clear) % 5, "P")
            source.putpalette(list(range(40, 55)))
            source.save(self.folder / "in.png", transparency=clear)
            self.assert_same_show(self.folder / "in.png", "--grid", "70x53")
            pixferry("convert", self.folder / "in.png", self.folder / "out.png", "--optimize")
            with Image.open(self.folder / "out.png") as image:
                self.assertEqual((image.getpalette(), image.tobytes()), (source.getpalette(), source.tobytes()))

    def test_stills_and_sheets_keep_their_pixels(self):
        noise = np.random.default_rng(1).integers(0, 4, (90, 600, 4), dtype=np.uint8)
        for picture in [painting(), painting(200) + noise, np.hstack(blotches(2, 200))]:
            Image.fromarray(picture).save(self.folder / "in.webp", lossless=True)
            for name in ["out.png", "out.webp"]:
                pixferry("sheet", self.folder / "in.webp", "-o", self.folder / name, "--optimize")
                np.testing.assert_array_equal(read_with_pillow(self.folder / name)[0][0], seen(picture))
