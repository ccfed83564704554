"""Godot 3 loads our SpriteFrames, and finds the right pixels in each of its frames."""

import json
import os
import subprocess

import game_art as art
from PIL import Image
from support import InteropTest, pixferry

# Only the editor imports images, so a loader of our own stands in for that step.
PROJECT = """config_version=4
_global_script_classes=[ {
"base": "ResourceFormatLoader", "class": "PngLoader", "language": "GDScript", "path": "res://png.gd"
} ]
"""

PNG_LOADER = """extends ResourceFormatLoader
class_name PngLoader
func get_recognized_extensions():
	return PoolStringArray(["png"])
func handles_type(type):
	return type == "Texture"
func get_resource_type(path):
	return "ImageTexture" if path.ends_with(".png") else ""
func load(path, _original_path):
	var image = Image.new()
	var error = image.load(path)
	if error != OK:
		return error
	var texture = ImageTexture.new()
	texture.create_from_image(image)
	return texture
"""

DESCRIBE = """extends SceneTree
func describe(texture):
	var region = texture.region
	return {
		"page": texture.atlas.resource_path.trim_prefix("res://"),
		"box": [region.position.x, region.position.y, region.end.x, region.end.y],
		"at": [texture.margin.position.x, texture.margin.position.y],
		"size": [texture.get_width(), texture.get_height()],
	}
func _init():
	var frames = load("res://data/hero.tres")
	var found = {}
	for name in frames.get_animation_names():
		found[name] = {"loop": frames.get_animation_loop(name), "speed": frames.get_animation_speed(name), "frames": []}
		for index in frames.get_frame_count(name):
			found[name].frames.append(describe(frames.get_frame(name, index)))
	var file = File.new()
	file.open("res://found.json", File.WRITE)
	file.store_string(to_json({"animations": found, "metadata": frames.get_meta("pixferry")}))
	file.close()
	quit()
"""


class Godot3Test(InteropTest):
    def load(self, *flags):
        hero = art.write_hero(self.folder)
        pixferry("convert", hero, self.folder / "frame{frame}.png")
        files = ["-o", self.folder / "art/hero.png", "--data", self.folder / "data/hero.tres"]
        pixferry("sheet", hero, *files, "--preset", "godot3", "--strict", *flags)
        for name, text in {"project.godot": PROJECT, "png.gd": PNG_LOADER, "describe.gd": DESCRIBE}.items():
            (self.folder / name).write_text(text, encoding="utf-8")
        command = ["godot3-server", "--path", self.folder, "-s", "describe.gd"]
        environment = {**os.environ, "HOME": str(self.folder)}
        subprocess.run(command, env=environment, check=True, capture_output=True, timeout=60)
        return json.loads((self.folder / "found.json").read_text(encoding="utf-8"))

    def source_frame(self, texture):
        """The number of the source's frame that has the texture's pixels."""
        canvas = Image.new("RGBA", tuple(texture["size"]))
        page = Image.open(self.folder / texture["page"]).convert("RGBA")
        canvas.paste(page.crop(texture["box"]), tuple(texture["at"]))
        sources = [Image.open(self.folder / f"frame{n}.png").convert("RGBA") for n in range(4)]
        return [source.tobytes() for source in sources].index(canvas.tobytes())

    def check_animations(self, animations):
        # Godot 3 has one speed for an animation, so a frame is listed once for every 50 ms.
        def held(*frames):
            return [n for n in frames for _ in range(art.DURATIONS[n] // 50)]

        played = {
            name: ([self.source_frame(each) for each in found["frames"]], found["speed"], found["loop"])
            for name, found in animations.items()
        }
        expected = {
            "walk": (held(0, 1, 2, 3), 20, True),
            "sway": (held(2, 1, 0, 1, 2), 20, False),
            "back": (held(3, 2, 1, 3, 2, 1), 20, False),
            art.AWKWARD: ([3], 5, False),
        }
        self.assertEqual(played, expected)

    def test_trimmed_frames_with_their_timing_and_slices(self):
        found = self.load("--trim", "--padding", 1, "--extrude", 1)
        self.check_animations(found["animations"])
        (feet,) = found["metadata"]["slices"]
        self.assertEqual((feet["data"], feet["keys"][0]["pivot"]), (art.AWKWARD, {"x": 1, "y": 6}))

    def test_several_pages(self):
        animations = self.load("--max-size", "24x10")["animations"]
        self.check_animations(animations)
        self.assertEqual(len({frame["page"] for frame in animations["walk"]["frames"]}), 2)
