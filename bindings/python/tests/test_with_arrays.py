"""NumPy and Pillow."""

import gc
import re
import warnings
from pathlib import Path

import numpy
from PIL import Image
from support import ROOT, FolderTest, command

import pixferry
from pixferry import Block, NewLayer, Rect, Slice, SliceKey, Tag


def noise(*shape):
    return numpy.random.default_rng(1).integers(1, 256, shape, numpy.uint8)


class Pictures(FolderTest):
    def test_numpy_shares_the_pixels_and_keeps_them_alive(self):
        command("convert", "ferry.px", "a.png", "--frame", 3)
        picture = pixferry.open("ferry.px").draw(3)
        array = numpy.asarray(picture)
        self.assertTrue(numpy.shares_memory(array, numpy.asarray(picture)))
        self.assertEqual(Image.fromarray(picture).tobytes(), picture.tobytes())
        del picture
        gc.collect()
        list(pixferry.open("ferry.px"))
        with Image.open("a.png") as expected:
            numpy.testing.assert_array_equal(array, numpy.asarray(expected.convert("RGBA")), strict=True)


class Building(FolderTest):
    def test_every_kind_of_picture_becomes_what_pillow_makes_of_it(self):
        for array in (noise(5, 7), noise(5, 7, 2), noise(5, 7, 3), noise(5, 7, 4), noise(7, 10, 4)[::-1, ::2]):
            image = Image.fromarray(array)
            for picture in pixferry.from_frames([array, image]):
                self.assertEqual(picture.tobytes(), image.convert("RGBA").tobytes())

    def test_it_saves_in_every_editors_format(self):
        warnings.simplefilter("ignore", pixferry.LossWarning)
        frames = noise(3, 4, 6, 3)
        for extension in ("aseprite", "px", "pxo", "kra", "piskel", "gif", "apng", "webp"):
            pixferry.from_frames(frames, durations=250).convert(f"a.{extension}")
            saved = pixferry.open(f"a.{extension}")
            numpy.testing.assert_array_equal(numpy.stack(list(saved))[..., :3], frames)
            self.assertEqual(saved.durations, (250,) * 3)

    def test_layers_tags_and_slices_arrive(self):
        tags = (Tag("walk", 0, 1, direction="pingpong", repeat=2, color="#102030ff", text="note"),)
        key = SliceKey(0, Rect(1, 1, 3, 3), center=Rect(1, 1, 1, 1), pivot=(2, 0))
        slices = (Slice("box", (key,), color="#405060ff"),)
        child = NewLayer("Glow", [None, noise(4, 4, 4)], opacity=0.2, blend="screen")
        layers = [NewLayer("Sky", [noise(4, 4, 3)] * 2), NewLayer("Group", children=[child], visible=False)]
        pixferry.from_layers(layers, durations=[30, 70], tags=tags, slices=slices).convert("a.aseprite")
        saved = pixferry.open("a.aseprite")
        self.assertEqual((saved.tags, saved.slices, saved.durations), (tags, slices, (30, 70)))
        (glow,) = saved.layers[1].children
        self.assertEqual((glow.name, glow.opacity, glow.blend, saved.layers[1].visible), ("Glow", 0.2, "screen", False))

    def test_what_would_be_changed_or_guessed_is_refused(self):
        one = noise(8, 8, 4)
        for message, frames, more in [
            ("at least one", [], {}),
            ("frame 1: it is 8x4, but the first is 8x8", [one, one[:4]], {}),
            ("uint8, found float64", [one / 255], {}),
            ("put it in a list", one, {}),
            ("shape", [noise(8, 8, 5)], {}),
            ("mode I", [Image.new("I", (8, 8))], {}),
            ("1 frames, but 2 durations", [one], {"durations": [1, 2]}),
            ("cannot last -1", [one], {"durations": -1}),
            ("far", [one], {"tags": [Tag("far", 0, 5)]}),
        ]:
            with self.subTest(message), self.assertRaisesRegex(pixferry.Error, message):
                pixferry.from_frames(frames, **more)


class Blocks(FolderTest):
    def test_arrays_come_back_with_their_type_and_shape(self):
        types = ["int8", "uint16", "int32", "float32", "float64", "int64", "bool", "float16"]
        shapes = [(0,), (6,), (2, 3), (2, 3, 4), (2, 3, 5), (1, 2, 1, 2, 1, 2)]
        arrays = [(noise(*shape) % 2).astype(name) for name in types for shape in shapes]
        pixferry.save_blocks("a.pixb", arrays)
        for block, array in zip(pixferry.open("a.pixb").blocks, arrays, strict=True):
            numpy.testing.assert_array_equal(block.data, array, strict=True)

    def test_the_command_reads_what_was_saved(self):
        array = noise(3, 4).astype(">f4").T
        pixferry.save_blocks("a.pixb", [array])
        command("convert", "a.pixb", "a.npy")
        numpy.testing.assert_array_equal(numpy.load("a.npy"), array)

    def test_blocks_can_be_saved_again_as_they_were(self):
        blocks = [Block(noise(3, 4), metadata={"unit": "mm"}), Block([noise(3), {"é": [1]}], "Own"), "text", []]
        pixferry.save_blocks("a.pixb", blocks)
        read = pixferry.open("a.pixb").blocks
        self.assertEqual([block.type for block in read], ["Image2D", "Own", "Object", "Object"])
        self.assertEqual((read[0].metadata["unit"], read[1].data[1], read[2].data), ("mm", {"é": [1]}, "text"))
        pixferry.save_blocks("b.pixb", read)
        self.assertEqual(Path("a.pixb").read_bytes(), Path("b.pixb").read_bytes())

    def test_what_pixbin_cannot_hold_is_refused(self):
        for array in (numpy.array([2**60 + 1]), numpy.array([1j]), numpy.array(["text"])):
            with self.subTest(array.dtype), self.assertRaises(pixferry.Error):
                pixferry.save_blocks("a.pixb", [array])
        self.assertFalse(Path("a.pixb").exists())


class Manual(FolderTest):
    def test_its_examples_run(self):
        warnings.simplefilter("ignore", pixferry.LossWarning)
        code = "".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL))
        printed = []
        exec(code, {"print": lambda *values: printed.append(values)})  # noqa: S102
        self.assertEqual(printed[-1], ("Image2D", "mm", (3, 4), {"patient": 7}))
        self.assertEqual(len(pixferry.open("ball.aseprite").layers), 2)
