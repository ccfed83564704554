"""One project with every format, option and kind of fault, which is imported, played and exported."""

import itertools
import json
import os
import unittest
from pathlib import Path

import art
import game_art as ase
from PIL import Image
from project import TICK_MS, Project, messages
from support import ROOT, pixferry

IMAGES = ["apng", "bmp", "gif", "webp"]
ODD_FILE = "-a dir, é/--it's {name} [1] %s $x; 走.ASEPRITE"
HERO_OPTIONS = {
    "hero": ("sprite_frames", {}),
    "trimmed": ("sprite_frames", {"trim": True, "padding": 3, "scale": 2}),
    "hat": ("sprite_frames", {"layers": [art.ODD_LAYER, ""], "tags": [art.ODD_TAG]}),
    "sketch": ("sprite_frames", {"exclude_layers": ["bo*"], "hidden_layers": True, "exclude_tags": [ase.AWKWARD]}),
    "pages": ("sprite_frames", {"more_options": 'max-size = "13x10"\nspeed = 2'}),
    "first": ("texture", {}),
    "grid": ("texture", {"frames": "", "columns": 2, "padding": 1}),
    "cut": ("texture", {"frames": "1", "layers": ["body"], "trim": True}),
    "library": ("animation_library", {"trim": True}),
    "shapes": ("animation_library", {"slices": 1, "tags": ["walk"]}),
    "markers": ("animation_library", {"slices": 2, "slice_path": "Marks", "sprite_centered": False, "scale": 2}),
}
FAULTS = {
    "bad/cut-short.aseprite": (art.hero()[:300], None, {}, "byte"),
    'bad/"quoted".aseprite': (art.hero(), None, {}, "quotation mark"),
    "bad/empty.px": (b"", None, {}, "empty"),
    "bad/tag.aseprite": (art.hero(), "sprite_frames", {"tags": ["run"]}, 'there is no tag "run"'),
    "bad/tiles.aseprite": (art.hero(), "tile_set", {}, "it has no tileset"),
    "bad/palette.aseprite": (art.hero(), "texture", {"palette": "res://gone.gpl"}, "res://gone.gpl"),
    "bad/key.aseprite": (art.hero(), "texture", {"more_options": "scael = 2"}, "import options: there is no key"),
}
PLAYED = [
    ("hero.aseprite", "walk", 70),
    ("hero.aseprite", "sway", 70),
    ("library.aseprite", "walk", 70),
    ("library.aseprite", "sway", 70),
    ("shapes.aseprite", "walk", 50),
]


def formats():
    """The readable formats of projects, as against palettes, arrays and images. Some state nothing that they hold."""
    known = [json.loads(line) for line in pixferry("formats", "--json").splitlines()]
    return [each for each in known if each["read"] and (each["holds"] or not each["write"] or each["name"] in IMAGES)]


def add_every_format(project):
    hero, paths = project.folder / "hero.aseprite", []
    for each in formats():
        for extension in each["extensions"]:
            path = project.folder / f"formats/{each['name']}.{extension}"
            if each["write"]:
                still = ["--frame", 1] if each["name"] in ("bmp", "openraster") else []
                pixferry("convert", hero, path, "--to", each["name"], *still)
                if each["name"] in ("bmp", "webp"):
                    project.write(path, path.read_bytes(), "sprite_frames")
            elif corpus := os.environ.get("PIXFERRY_CORPUS"):
                found = sorted(Path(corpus).rglob(f"*.{extension}"), key=lambda path: (path.stat().st_size, path))
                project.write(path, found[len(found) // 2].read_bytes())
            else:
                print(f"not tested without a corpus: {each['title']}")
                continue
            paths.append(path.relative_to(project.folder).as_posix())
    return paths


def held(steps):
    """Joins equal neighbours, as a sheet does with the ticks of a QUAD."""
    runs = itertools.groupby(steps, key=lambda step: step[0])
    return [(picture, round(sum(ms for _, ms in run), 1)) for picture, run in runs]


class ImportingTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        project = cls.project = Project(cls.addClassCleanup)
        print(f"Godot {project.editor('--headless', '--version').strip()}")
        project.configure({f"pixferry/extensions/{extension}": True for extension in ("zip", "webp", "bmp")})
        for name, (importer, options) in HERO_OPTIONS.items():
            project.write(f"{name}.aseprite", art.hero(), importer, **options)
        project.write(ODD_FILE, art.hero())
        project.write("ferry.px", (ROOT / "examples/art/ferry.px").read_bytes(), "sprite_frames", tags=["horn"])
        project.write("tiles.aseprite", art.tilemap(), "tile_set")
        project.write("column.aseprite", art.tilemap(), "tile_set", columns=1, padding=2)
        project.write("a, é.hex", "0000ff\n")
        project.write("swapped.aseprite", art.square(art.RED), "texture", palette="res://a, é.hex")
        project.write("clear.aseprite", art.square((0, 0, 0, 0)), "texture")
        project.write("untagged.aseprite", art.square(art.RED, frames=3, chunks=[ase.tags(("a", 0, 0, 0, 0))]))
        cls.formats = add_every_format(project)
        sheet = ["--preset", "godot", "--trim", "--padding", 1, "--extrude", 1, "--max-size", "28x10"]
        pixferry("sheet", project.folder / "hero.aseprite", "-o", project.folder / "sheet/hero.png", *sheet)
        for page in project.folder.glob("sheet/*.png"):
            # By default Godot recolours faint pixels.
            project.write(f"{page}.import", '[remap]\nimporter="texture"\n[params]\nprocess/fix_alpha_border=false')
        good = [*(path.name for path in project.folder.glob("*.aseprite")), "ferry.px", ODD_FILE, *cls.formats]
        cls.request = {"load": [*good, "sheet/hero.tres"], "play": PLAYED}
        for name, (content, importer, options, _) in FAULTS.items():
            project.write(name, content, importer, **options)
        before = project.files()
        cls.messages = messages(project.import_all())
        cls.new_files = project.files() - before
        cls.answer = project.run(**cls.request)
        cls.loaded = cls.answer["loaded"]

    def check_hero(self, path, tags=tuple(art.PLAYS), speed=1, **look):
        animations = self.loaded[path]["animations"]
        self.assertCountEqual(animations, tags)
        for tag in tags:
            frames, loops = art.PLAYS[tag]
            expected = [(art.hero_frame(n, **look), art.DURATIONS[n] / speed) for n in frames]
            self.assertEqual((art.steps(animations[tag]), animations[tag]["loop"]), (expected, loops), tag)

    def told(self, path):
        return [line for line in self.messages if f": res://{path}: " in line]

    def test_sprite_frames_have_every_tag_with_its_pixels_and_durations(self):
        self.check_hero("hero.aseprite")
        self.check_hero(ODD_FILE)
        self.assertEqual(self.loaded["hero.aseprite"]["notes"]["slices"][1]["data"], ase.AWKWARD)

    def test_the_sheet_preset_gives_the_same(self):
        self.check_hero("sheet/hero.tres")
        self.assertGreater(len(list(self.project.folder.glob("sheet/*.png"))), 1)

    def test_every_format_shows_what_the_command_draws(self):
        self.assertGreaterEqual(len(self.formats), 18)
        for path in [*self.formats, "ferry.px"]:
            with self.subTest(path):
                source, out = self.project.folder / path, self.project.scratch / "drawn" / path
                info = json.loads(pixferry("info", "--json", source))
                pixferry("convert", source, out / "{frame}.png")
                whole = {"name": source.stem, "from": 0, "to": info["frames"] - 1}
                tag = info["tags"][-1 if path == "ferry.px" else 0] if info["tags"] else whole
                frames = range(tag["from"], tag["to"] + 1)
                expected = [(art.pixels(Image.open(out / f"{n}.png")), info["durations_ms"][n]) for n in frames]
                self.assertEqual(held(art.steps(self.loaded[path]["animations"][tag["name"]])), held(expected))

    def test_layers_and_tags_are_chosen_by_any_name(self):
        self.check_hero("hat.aseprite", [art.ODD_TAG], body=False)
        animations = self.loaded["sketch.aseprite"]["animations"]
        self.assertNotIn(ase.AWKWARD, animations)
        self.assertEqual(art.steps(animations["walk"])[0][0], art.hero_frame(0, body=False, sketch=True))

    def test_trimmed_frames_are_smaller_and_padded_but_look_the_same(self):
        self.check_hero("trimmed.aseprite", scale=2)
        regions = [step["region"] for step in self.loaded["trimmed.aseprite"]["animations"]["walk"]["steps"]]
        self.assertEqual(regions[0][2:], [22, 6])
        for a, b in itertools.permutations(regions, 2):
            self.assertGreaterEqual(max(max(a[i] - b[i] - b[i + 2], b[i] - a[i] - a[i + 2]) for i in (0, 1)), 3)

    def test_more_options_and_several_pages(self):
        self.check_hero("pages.aseprite", speed=2)

    def test_textures(self):
        self.assertEqual(art.pixels(self.loaded["first.aseprite"]), art.hero_frame(0))
        self.assertEqual(art.pixels(self.loaded["swapped.aseprite"]), art.plain(art.BLUE))
        self.assertEqual(art.pixels(self.loaded["clear.aseprite"]), art.plain((0, 0, 0, 0)))
        self.assertEqual(self.loaded["cut.aseprite"]["size"], [3, 3])
        grid = art.image(self.loaded["grid.aseprite"])
        self.assertEqual(grid.size, (28, 24))
        cells = [grid.crop((x, y, x + 12, y + 10)) for y in (1, 13) for x in (1, 15)]
        self.assertEqual(list(map(art.pixels, cells)), list(map(art.hero_frame, range(4))))

    def test_a_library_has_tracks_for_the_texture_and_the_slices(self):
        library = self.loaded["library.aseprite"]
        renamed = {art.ODD_TAG: "-a_b_ 走る__1] \"q\" 'r'", ase.AWKWARD: ase.AWKWARD.replace("/", "_")}
        self.assertCountEqual(library, ["walk", "sway", *renamed.values()])
        for tag, (frames, loops) in art.PLAYS.items():
            animation = library[renamed.get(tag, tag)]
            *starts, end = itertools.accumulate((art.DURATIONS[n] for n in frames), initial=0)
            keys = [(ms, art.pixels(texture)) for ms, texture in animation["tracks"]["Sprite2D:texture"]]
            self.assertEqual(keys, list(zip(starts, map(art.hero_frame, frames), strict=True)))
            self.assertEqual((animation["ms"], animation["loop"]), (end, loops))
        self.assertEqual(library["walk"]["tracks"]["Sprite2D:metadata/left__f_ot_pivot"], [[0, [-3, 5]]])
        markers = self.loaded["markers.aseprite"]["walk"]["tracks"]
        self.assertEqual(markers["Marks/left_ föot:position"], [[0, [6, 20]]])
        self.assertEqual(markers["Marks/hit:visible"], [[0, False], [100, True], [300, False]])

    def test_tile_sets(self):
        for path, cells in {"tiles.aseprite": [[0, 0], [1, 0]], "column.aseprite": [[0, 0], [0, 1]]}.items():
            found = self.loaded[path]
            self.assertEqual(found["tile_size"], [4, 4])
            self.assertEqual([source["name"] for source in found["sources"]], ["set 0", "set 1"])
            for number, size in enumerate([(4, 4), (2, 3)]):
                tiles = [(tile["cell"], art.pixels(tile["texture"])) for tile in found["sources"][number]["tiles"]]
                self.assertEqual(tiles, [(cells[n], art.tile(number, n + 1, size)) for n in (0, 1)])
            self.assertEqual([tile["text"] for tile in found["sources"][0]["tiles"]], ["", ase.AWKWARD])

    def test_nodes_play_each_frame_for_its_duration(self):
        frames = [art.hero_frame(n) for n in range(4)]
        boxes = [None, [-4, -1, 8, 6], [-3, -4, 4, 2], None]
        for (path, tag, _), ticks in zip(PLAYED, self.answer["played"], strict=True):
            order, loops = art.PLAYS[tag]
            timeline = [n for n in order for _ in range(art.DURATIONS[n] // TICK_MS)]
            timeline += timeline if loops else timeline[-1:] * len(ticks)
            with self.subTest(path=path, tag=tag):
                for number, tick in enumerate(ticks):
                    shown = frames.index(art.pixels(tick["texture"]))
                    # A tick that ends exactly where a frame does may show either.
                    self.assertIn(shown, timeline[number : number + 2], f"tick {number}")
                    if path == "library.aseprite":
                        self.assertEqual(tick["metadata"], boxes[shown] or [0, 0, 0, 0])
                    if path == "shapes.aseprite":
                        self.assertEqual(tick["shape"], boxes[shown])
                self.assertEqual(ticks[-1]["playing"], loops)

    def test_losses_name_the_file(self):
        (loss,) = self.told("untagged.aseprite")
        self.assertRegex(loss, "^WARNING: .*loss: .*2 frames outside all tags")
        self.assertTrue(any('loss: tag "-a,b: 走る/[1]' in line for line in self.told("library.aseprite")))
        self.assertEqual(self.told("hero.aseprite") + self.told("tiles.aseprite") + self.told("grid.aseprite"), [])

    def test_errors_name_the_file_and_the_cause(self):
        for path, (*_, cause) in FAULTS.items():
            with self.subTest(path):
                (error,) = self.told(path)
                self.assertTrue(error.startswith("ERROR") and cause in error, error)

    def test_nothing_else_goes_wrong_or_names_a_scratch_file(self):
        for line in self.messages:
            self.assertRegex(line, "^WARNING: res://|^ERROR: .*res://bad/")
            self.assertNotRegex(line, r"\.godot|pixferry\.toml|sheet\.(bmp|tres)")

    def test_no_stray_files_appear(self):
        godots_own = (".import", ".gd.uid")
        self.assertEqual(
            [name for name in self.new_files if not name.startswith(".godot/") and not name.endswith(godots_own)], []
        )
        self.assertEqual(list(self.project.folder.glob(".godot/pixferry/*/")), [])

    def test_the_exported_game_needs_no_pixferry(self):
        for path in self.project.folder.glob("bad/*"):
            path.unlink()
        exported = self.project.run_exported(**self.request)
        self.assertEqual([line for line in messages(self.project.export_log) if "ERROR" in line], [])
        self.assertEqual((self.answer["has_addon"], exported["has_addon"]), (True, False))
        self.assertEqual((exported["loaded"], exported["played"]), (self.loaded, self.answer["played"]))
