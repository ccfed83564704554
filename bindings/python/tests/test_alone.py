"""The module with no other package installed."""

import io
import json
import multiprocessing
import pickle
import shutil
import sys
import threading
import warnings
from pathlib import Path

from support import FolderTest, command

import pixferry
from pixferry import _keywords, _options


def rgba(width, height, color):
    return memoryview(bytes(color) * width * height).cast("B", (height, width, 4))


def large_gif(_=None):
    """Enough work for the library to use its threads."""
    frames = [rgba(512, 512, (shade, 0, 0, 255)) for shade in range(8)]
    return pixferry.from_frames(frames).convert("a.gif", dry_run=True).files[Path("a.gif")]


class Installing(FolderTest):
    def test_the_command_comes_with_the_module_and_neither_needs_rust_or_numpy(self):
        self.assertIsNone(shutil.which("cargo"))
        self.assertEqual(command("--version").stdout.decode().split(), ["pixferry", pixferry.__version__])
        self.assertEqual(pixferry.open("ferry.px").draw().width, pixferry.open("ferry.px").width)
        self.assertNotIn("numpy", sys.modules)

    def test_every_option_of_the_library_has_a_type(self):
        self.assertEqual(set(_options.OpenOptions.__annotations__), _keywords.OPEN)
        self.assertEqual(set(_options.DrawOptions.__annotations__), _keywords.DRAW)
        self.assertEqual(set(_options.ConvertOptions.__annotations__), _keywords.CONVERT)
        self.assertEqual(set(_options.SheetOptions.__annotations__), _keywords.SHEET | _keywords.OPEN)


class Opening(FolderTest):
    def test_it_describes_a_file_as_the_command_does(self):
        sprite, told = pixferry.open("ferry.px"), json.loads(command("info", "ferry.px", "--json").stdout)
        self.assertEqual(sprite.info(), told)
        self.assertEqual((len(sprite), sprite.width, sprite.format), (told["frames"], told["width"], "pixquare"))
        self.assertEqual([(t.name, t.last) for t in sprite.tags], [(t["name"], t["to"]) for t in told["tags"]])
        self.assertEqual([layer.name for layer in sprite.layers], [layer["name"] for layer in told["layers"]])

    def test_paths_bytes_and_files_give_one_picture(self):
        content, expected = Path("ferry.px").read_bytes(), pixferry.open("ferry.px").draw(3)
        shutil.copy("ferry.px", "f\udcff{é}.px")
        for source in (Path("ferry.px"), "f\udcff{é}.px", content, memoryview(content), io.BytesIO(content)):
            self.assertEqual(pixferry.open(source).draw(3), expected)
        self.assertNotEqual(pixferry.open(content).draw(0), expected)

    def test_companions_are_passed_by_name(self):
        pngs = [picture.to_png() for picture in pixferry.open("ferry.px")]
        sprite = pixferry.open(pngs[0], name="walk_0.png", files={"walk_1.png": pngs[1]}, sequence=True)
        self.assertEqual([picture.to_png() for picture in sprite], pngs[:2])

    def test_drawing_takes_the_options_of_the_command(self):
        sprite = pixferry.open("ferry.px")
        tag, layer = sprite.tags[-1], sprite.layers[-1].name
        command("convert", "ferry.px", "a.png", "--frame", tag.first + 1, "--scale", 3, "--exclude-layer", layer)
        self.assertEqual(sprite.draw(1, tag=tag.name, scale=3, exclude_layer=layer), pixferry.open("a.png").draw())
        self.assertEqual(sprite.draw(-1), sprite.draw(len(sprite) - 1))

    def test_a_notebook_gets_markup_in_which_a_name_is_text(self):
        sprite = pixferry.open(Path("ferry.px").read_bytes(), name='"><script>.px')
        self.assertRegex(sprite._repr_html_(), r'^<img src="data:image/png;base64,[^<>]*>$')
        self.assertEqual(pixferry.open(sprite.draw(2)._repr_png_()).draw(), sprite.draw(2))


class Failing(FolderTest):
    def test_a_damaged_file_names_itself_and_the_place(self):
        Path("cut.px").write_bytes(Path("ferry.px").read_bytes()[:300])
        with self.assertRaises(pixferry.Error) as caught:
            pixferry.open("cut.px")
        error = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual((error.kind, error.file, error.format), ("malformed", Path("cut.px"), "Pixquare"))
        self.assertRegex(error.location, r"^byte \d+$")
        self.assertIn(str(error), command("info", "cut.px", check=False).stderr.decode())

    def test_mistakes_raise_what_python_would(self):
        sprite = pixferry.open("ferry.px")
        for kind, message, call in [
            (FileNotFoundError, "none.px", lambda: pixferry.open("none.px")),
            (TypeError, "found int", lambda: pixferry.open(7)),
            (IndexError, "no frame 99", lambda: sprite.draw(99)),
            (TypeError, "did you mean 'scale'", lambda: sprite.convert("a.gif", scael=2)),
            (TypeError, r"'grid'; pass it to open", lambda: sprite.convert("a.gif", grid=8)),
            (TypeError, r"'zoom'; pass it to open", lambda: pixferry.sheet([sprite], "a.png", zoom=2)),
            (ValueError, "^scale: .*[^0-9]0.?$", lambda: sprite.convert("a.gif", scale=0)),
            (ValueError, "nowhere", lambda: sprite.convert("a.gif", tag="nowhere")),
            (ValueError, "one picture", lambda: sprite.draw(0, split_layers=True)),
            (ValueError, "frames", lambda: sprite.convert("a.gif", frames=range(0))),
            (OSError, "a.gif", lambda: sprite.convert("ferry.px/a.gif", frame=0, background="red")),
        ]:
            with self.subTest(message), self.assertRaisesRegex(kind, message):
                call()
        self.assertEqual([path.name for path in Path().iterdir()], ["ferry.px"])

    def test_an_idle_option_warns_at_the_callers_line(self):
        with self.assertWarnsRegex(pixferry.PixferryWarning, "ferry.px: .*zoom") as caught:
            pixferry.open("ferry.px", zoom=2)
        self.assertEqual(caught.filename, __file__)


class Writing(FolderTest):
    def test_a_conversion_has_the_bytes_and_the_report_of_the_command(self):
        sprite = pixferry.open("ferry.px")
        flags = ["--keep", "look", "--tag", sprite.tags[0].name, "--json"]
        told = json.loads(command("convert", "ferry.px", "theirs.ora", *flags).stdout)
        with self.assertWarns(pixferry.LossWarning):
            report = sprite.convert("ours.ora", keep="look", tag=sprite.tags[0].name)
        self.assertEqual([vars(loss) for loss in report.losses], told["losses"])
        self.assertEqual(vars(report.picture), told["picture"])
        self.assertEqual(len(report.outputs), len(told["outputs"]))
        for ours, theirs in zip(report.outputs, told["outputs"]):
            self.assertEqual(ours.read_bytes(), Path(theirs).read_bytes())

    def test_a_sheet_has_the_bytes_of_the_command(self):
        warnings.simplefilter("ignore", pixferry.LossWarning)
        pixferry.open("ferry.px").convert("b.aseprite")
        command("sheet", "ferry.px", "b.aseprite", "-o", "atlas.png", "--preset", "godot", "--trim")
        report = pixferry.sheet(["ferry.px", Path("b.aseprite")], "atlas.png", preset="godot", trim=True, dry_run=True)
        self.assertEqual(report.files, {path: path.read_bytes() for path in map(Path, ["atlas.png", "atlas.tres"])})

    def test_strict_and_dry_run_write_nothing(self):
        sprite = pixferry.open("ferry.px")
        with self.assertRaises(pixferry.LossError) as caught:
            sprite.convert("a.ora", strict=True)
        self.assertTrue(caught.exception.report.losses)
        self.assertEqual(list(sprite.convert("a.png", frame=0, dry_run=True).files), [Path("a.png")])
        self.assertEqual([path.name for path in Path().iterdir()], ["ferry.px"])

    def test_art_is_never_lost(self):
        original = Path("ferry.px").read_bytes()
        with self.assertRaisesRegex(pixferry.RequestError, "replace an input"):
            pixferry.open("ferry.px").convert("./ferry.px", scale=2)
        report = pixferry.from_frames([rgba(2, 2, (1, 2, 3, 255))]).convert("ferry.px")
        self.assertEqual([path.read_bytes() for path in report.backups], [original])

    def test_a_comparison_tells_what_the_command_does(self):
        command("convert", "ferry.px", "b.px", "--exclude-layer", pixferry.open("ferry.px").layers[0].name)
        told = json.loads(command("diff", "ferry.px", "b.px", "--json", "--image", "d.png", check=False).stdout)
        difference = pixferry.diff("ferry.px", pixferry.open("b.px"))
        self.assertFalse(difference.equal)
        self.assertEqual([vars(change) for change in difference.changes], told["changes"])
        self.assertEqual([{"frame": frame, **vars(far)} for frame, far in difference.frames.items()], told["frames"])
        self.assertEqual(difference.draw(), pixferry.open("d.png").draw())
        self.assertTrue(pixferry.diff("ferry.px", "ferry.px").equal)


class Concurrency(FolderTest):
    def test_other_threads_run_meanwhile(self):
        sprite = pixferry.from_frames([rgba(1024, 1024, (shade, 0, 0, 255)) for shade in range(16)])
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        # The interpreter never takes its lock away, so this thread goes on only when the work gives it up.
        sys.setswitchinterval(1000)
        order = []
        worker = threading.Thread(target=lambda: (sprite.convert("a.gif", dry_run=True), order.append("worker")))
        worker.start()
        order.append("main")
        worker.join()
        self.assertEqual(order, ["main", "worker"])

    def test_a_fork_can_work_after_its_parent_has(self):
        warnings.simplefilter("ignore", DeprecationWarning)
        expected = large_gif()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            self.assertEqual(pool.apply_async(large_gif).get(timeout=120), expected)
