"""OpenRaster in both directions, against pyora."""

import io
import json
import zipfile

import numpy as np
import pyora
from PIL import Image

from support import InteropTest, pixferry

SIZE = (24, 16)


def noise(seed, size=SIZE, alphas=(255,)):
    random = np.random.default_rng(seed)
    pixels = random.integers(0, 256, (size[1], size[0], 4), dtype=np.uint8)
    pixels[..., 3] = random.choice(alphas, pixels.shape[:2])
    return Image.fromarray(pixels)


def seen(image):
    """The pixels, without whatever hides under alpha 0."""
    pixels = np.array(image.convert("RGBA"), dtype=int)
    pixels[pixels[..., 3] == 0] = 0
    return pixels


def layered_project():
    project = pyora.Project.new(*SIZE)
    project.add_layer(noise(1), "Paper")
    project.add_group("Figure", opacity=0.5)
    project.add_layer(noise(2, (9, 7)), "Figure/Body", offsets=(3, 4))
    project.add_layer(noise(3, (8, 8), (0, 255)), "Figure/Ink", offsets=(10, 2))
    project.add_layer(noise(4), "Shade", composite_op="svg:multiply")
    project.add_layer(noise(5), "Sketch", visible=False)
    return project


def tree(group):
    return [
        (child.name, child.visible, round(child.opacity, 2), child.composite_op)
        + ((tree(child),) if child.type == pyora.TYPE_GROUP else ())
        for child in group.children
    ]


class OpenRasterTest(InteropTest):
    def save(self, project):
        project.save(str(self.folder / "theirs.ora"))
        return self.folder / "theirs.ora"

    def convert(self, source, name):
        pixferry("convert", source, self.folder / name)
        return self.folder / name

    def assert_close(self, ours, theirs, tolerance):
        self.assertLessEqual(np.abs(seen(ours) - seen(theirs)).max(), tolerance)

    def test_we_draw_what_pyora_draws(self):
        project = layered_project()
        source = self.save(project)
        layers = json.loads(pixferry("info", source, "--json"))["layers"]
        self.assertEqual([layer["name"] for layer in layers], ["Paper", "Figure", "Shade", "Sketch"])
        # Both round to bytes after each of the two layers that mix colours.
        self.assert_close(Image.open(self.convert(source, "ours.png")), project.get_image_data(), 2)

    def test_blend_modes_agree(self):
        for mode in ["multiply", "screen", "overlay", "darken", "lighten", "hard-light", "difference", "plus"]:
            with self.subTest(mode):
                project = pyora.Project.new(*SIZE)
                project.add_layer(noise(1), "Below")
                project.add_layer(noise(2), "Above", composite_op=f"svg:{mode}")
                drawn = self.convert(self.save(project), "ours.png")
                self.assert_close(Image.open(drawn), project.get_image_data(), 1)

    def test_pyora_finds_its_layers_after_a_trip_through_another_editor(self):
        project = layered_project()
        ours = self.convert(self.convert(self.save(project), "trip.px"), "ours.ora")
        back = pyora.Project.load(str(ours))
        self.assertEqual(tree(back.root), tree(project.root))
        body = back.get_by_path("Figure/Body")
        self.assertEqual(tuple(body.offsets), (3, 4))
        self.assert_close(body.get_image_data(raw=True), noise(2, (9, 7)), 0)
        self.assert_close(back.get_image_data(use_original=True), back.get_image_data(), 2)

    def test_the_archive_is_laid_out_as_the_specification_asks(self):
        picture = noise(6, (600, 300), range(256))
        picture.save(self.folder / "picture.png")
        with zipfile.ZipFile(self.convert(self.folder / "picture.png", "ours.ora")) as archive:
            first = archive.infolist()[0]
            self.assertEqual((first.filename, first.compress_type), ("mimetype", zipfile.ZIP_STORED))
            self.assertEqual(archive.read(first), b"image/openraster")
            self.assert_close(Image.open(io.BytesIO(archive.read("mergedimage.png"))), picture, 0)
            thumbnail = Image.open(io.BytesIO(archive.read("Thumbnails/thumbnail.png")))
            self.assertEqual((thumbnail.size, thumbnail.mode), ((256, 128), "RGBA"))

    def test_an_animation_gives_a_file_for_each_frame(self):
        frames = [noise(seed) for seed in range(3)]
        frames[0].save(self.folder / "walk.apng", save_all=True, append_images=frames[1:], duration=80)
        self.convert(self.folder / "walk.apng", "walk-{frame}.ora")
        files = sorted(self.folder.glob("walk-*.ora"))
        for path, frame in zip(files, frames, strict=True):
            self.assert_close(pyora.Project.load(str(path)).get_image_data(), frame, 0)
