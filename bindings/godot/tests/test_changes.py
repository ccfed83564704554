"""What happens when art, settings or the program change."""

import shutil
import unittest

import art
from PIL import Image
from project import Project, literal, messages
from support import pixferry


def first_step(sprite_frames):
    (animation,) = sprite_frames["animations"].values()
    return art.steps(animation)[0]


class ChangesTest(unittest.TestCase):
    def setUp(self):
        self.project = Project(self.addCleanup)

    def test_a_changed_source_palette_or_texture_is_imported_again(self):
        project = self.project
        coin = project.write("coin.aseprite", art.square(art.RED))
        project.write("same.aseprite", art.square(art.RED))
        project.write("icon.aseprite", art.square(art.RED), "texture")
        project.write("player.aseprite", art.square(art.RED), "animation_library")
        project.write("team.hex", "00ff00\n")
        project.write("swapped.aseprite", art.square(art.RED), "texture", palette="res://team.hex")
        pixferry("convert", coin, project.folder / "puppet.quad")
        (texture,) = project.folder.glob("puppet*.png")
        self.assertEqual(messages(project.import_all()), [])

        # While the editor is closed.
        project.write("coin.aseprite", art.square(art.GREEN, 250))
        project.write("team.hex", "0000ff\n")
        with Image.open(texture) as old:
            Image.new("RGBA", old.size, art.GREEN).save(texture)
        self.assertEqual(messages(project.import_all()), [])
        loaded = project.run(["coin.aseprite", "swapped.aseprite", "puppet.quad"])["loaded"]
        self.assertEqual(first_step(loaded["coin.aseprite"]), (art.plain(art.GREEN), 250))
        self.assertEqual(art.pixels(loaded["swapped.aseprite"]), art.plain(art.BLUE))
        self.assertEqual(first_step(loaded["puppet.quad"])[0], art.plain(art.GREEN))

        # While it is open, and a scene holds the resources.
        sprite, palette = project.scratch / "sprite", project.scratch / "palette"
        sprite.write_bytes(art.square(art.BLUE, 40, side=3))
        palette.write_text("00ff00\n")
        sources = ["coin.aseprite", "icon.aseprite", "player.aseprite"]
        answer = project.edit_live(
            [*sources, "swapped.aseprite"], dict.fromkeys(sources, sprite) | {"team.hex": palette}
        )
        loaded, blue = answer["loaded"], art.plain(art.BLUE, 3)
        self.assertCountEqual(answer["imported"], loaded)
        self.assertEqual(first_step(loaded["coin.aseprite"]), (blue, 40))
        self.assertEqual(art.pixels(loaded["icon.aseprite"]), blue)
        self.assertEqual(art.pixels(loaded["player.aseprite"]["player"]["tracks"]["Sprite2D:texture"][0][1]), blue)
        self.assertEqual(art.pixels(loaded["swapped.aseprite"]), art.plain(art.GREEN))

    def test_settings_and_where_the_program_is_found(self):
        project = self.project
        project.configure({"pixferry/extensions/ase": False, "pixferry/import/default_type": "Texture2D"})
        project.write("coin.aseprite", art.square(art.RED))
        project.write("other.ase", art.square(art.RED))
        (packed,) = project.folder.glob("addons/pixferry/bin/*/pixferry")
        program = packed.rename(project.scratch / "program")
        program.chmod(0o755)
        self.assertRegex(messages(project.import_all())[0], "res://coin.aseprite: .* not found.*PATH.*cargo install")
        self.assertNotIn("other.ase.import", project.files())

        # What failed is imported as soon as the program is there.
        shutil.copy(program, project.path / "pixferry")
        self.assertEqual(messages(project.import_all()), [])
        self.assertEqual(art.pixels(project.run(["coin.aseprite"])["loaded"]["coin.aseprite"]), art.plain(art.RED))

        # The setting wins over the PATH, where the program is now a broken one.
        (project.path / "pixferry").write_text("#!/bin/sh\nexit 3\n")
        project.write("coin.aseprite", art.square(art.BLUE))
        self.assertRegex(messages(project.import_all())[0], "res://coin.aseprite: .*pixferry failed with code 3")
        (settings,) = project.scratch.glob(".config/godot/editor_settings-*.tres")
        settings.write_text(f"{settings.read_text()}\npixferry/program/path = {literal(str(program))}\n")
        self.assertEqual(messages(project.import_all()), [])
        self.assertEqual(art.pixels(project.run(["coin.aseprite"])["loaded"]["coin.aseprite"]), art.plain(art.BLUE))
