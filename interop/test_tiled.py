"""Tiled's own rasterizer draws our maps as we draw their sources."""

import os
import subprocess
from xml.etree import ElementTree

import game_art as art
import numpy as np
from PIL import Image
from support import InteropTest, pixferry

FLIPS = [x | y | d for x in (0, art.FLIP_X) for y in (0, art.FLIP_Y) for d in (0, art.TRANSPOSE)]
EVERY_FLIP = [[1 | flips for flips in FLIPS], [2 | flips for flips in FLIPS], [0, 1] * 4]


def pixels(path):
    image = np.array(Image.open(path).convert("RGBA")).astype(int)
    image[image[..., 3] == 0] = 0
    return image


class TiledTest(InteropTest):
    def source(self, size, chunks):
        path = self.folder / "source.aseprite"
        path.write_bytes(art.aseprite(size, [(100, chunks)]))
        return path

    def draw_both(self, source, *flags):
        """Our picture of the source, and Tiled's of the map."""
        ours, theirs, tmx = (self.folder / name for name in ("ours.png", "theirs.png", "a map.tmx"))
        pixferry("convert", source, ours)
        pixferry("convert", source, tmx, *flags)
        environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "HOME": str(self.folder)}
        command = ["tmxrasterizer", "--no-smoothing", tmx, theirs]
        subprocess.run(command, env=environment, check=True, capture_output=True, timeout=60)
        return pixels(ours), pixels(theirs)

    def flipped_tiles(self):
        ground = [art.layer("ground", art.TILEMAP), art.tile_cel(0, (0, 0), EVERY_FLIP)]
        return self.source((32, 12), [art.tileset(0, 4, 4), *ground])

    def test_every_flip(self):
        np.testing.assert_array_equal(*self.draw_both(self.flipped_tiles()))

    def test_extruded_tiles(self):
        np.testing.assert_array_equal(*self.draw_both(self.flipped_tiles(), "--extrude", 2))
        tileset = ElementTree.parse(self.folder / "a map.tileset0.tsx").getroot()
        self.assertEqual((tileset.get("margin"), tileset.get("spacing")), ("2", "4"))

    def test_pixel_layers_groups_slices_and_other_tile_sizes(self):
        chunks = [
            art.tileset(0, 4, 4),
            art.tileset(1, 8, 4),
            art.layer("sky"),
            art.layer(art.AWKWARD, art.GROUP),
            art.layer("ground", art.TILEMAP, level=1),
            art.layer("wide", art.TILEMAP, tileset=1, level=1),
            art.layer("hidden", visible=False),
            art.layer("sign"),
            art.pivot_slice("door", (1, 1, 9, 9), (0, 0)),
            art.pixel_cel(0, (-2, -2), (40, 9), lambda x, y: (x, y, 200, 255)),
            art.tile_cel(2, (0, 4), EVERY_FLIP),
            art.tile_cel(3, (8, 0), [[1, 2 | art.FLIP_X], [0, 1 | art.FLIP_Y]]),
            art.pixel_cel(4, (0, 0), (9, 9), lambda x, y: (255, 0, 0, 255)),
            art.pixel_cel(5, (5, 6), (3, 7), lambda x, y: (9, x, y, 255)),
        ]
        np.testing.assert_array_equal(*self.draw_both(self.source((32, 16), chunks)))

    def test_a_tilemap_off_the_grid(self):
        ground = [art.layer("ground", art.TILEMAP), art.tile_cel(0, (-5, 1), EVERY_FLIP)]
        ours, theirs = self.draw_both(self.source((20, 10), [art.tileset(0, 4, 4), *ground]))
        # The rasterizer adds a column for the tile that starts one pixel left of the canvas.
        np.testing.assert_array_equal(ours, theirs[:10, 1:21])

    def test_opacity_within_rounding(self):
        chunks = [
            art.tileset(0, 4, 4),
            art.layer("sky"),
            art.layer("ground", art.TILEMAP, opacity=100),
            art.pixel_cel(0, (0, 0), (32, 12), lambda x, y: (7 * x, 20 * y, 200, 255)),
            art.tile_cel(1, (0, 0), EVERY_FLIP),
        ]
        # Qt blends premultiplied colour with opacity in 256ths.
        np.testing.assert_allclose(*self.draw_both(self.source((32, 12), chunks)), atol=2, rtol=0)
