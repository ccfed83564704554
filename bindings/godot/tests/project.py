"""A Godot project with the packaged add-on, and the real editor to open it."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).parent
ROOT = Path(os.environ["GODOT_ROOT"])
(LOADER,) = ROOT.glob("usr/lib/*-linux-gnu/ld-linux*")
LIBRARIES = ["--library-path", f"{LOADER.parent}:{LOADER.parent}/pulseaudio"]
TICK_MS = 10
PLAYING = ["--headless", "--fixed-fps", 1000 // TICK_MS]

EXPORT_PRESET = """[preset.0]
name="game"
platform="Linux"
runnable=true
export_filter="all_resources"
include_filter=""
exclude_filter=""
export_path=""
[preset.0.options]
binary_format/architecture="x86_64"
"""


def literal(value):
    """Godot reads JSON's strings, numbers and booleans as its own."""
    if isinstance(value, list):
        return f"PackedStringArray({', '.join(map(literal, value))})"
    return json.dumps(value, ensure_ascii=False)


def messages(log):
    """The errors and warnings in a log."""
    return re.findall(r"(?m)^(?:SCRIPT )?(?:ERROR|WARNING): .*", log)


class Project:
    """`add_cleanup` is a test's or a class's. Godot's PATH has no pixferry."""

    def __init__(self, add_cleanup):
        self.scratch = Path(tempfile.mkdtemp()).resolve()
        add_cleanup(shutil.rmtree, self.scratch)
        self.folder = self.scratch / "my game's [é] {1} $HOME"
        self.path = self.scratch / "path"
        self.path.mkdir()
        # Like Godot's own installer, this drops the permission to execute.
        with zipfile.ZipFile(os.environ["GODOT_ADDON"]) as addon:
            addon.extractall(self.folder)
        shutil.copytree(HERE / "game", self.folder / "game")
        self.write("export_presets.cfg", EXPORT_PRESET)
        self.configure({})

    def configure(self, settings, plugins=("pixferry",)):
        enabled = [f"res://addons/{name}/plugin.cfg" for name in plugins]
        settings = {"application/run/main_scene": "res://game/main.tscn", "editor_plugins/enabled": enabled, **settings}
        lines = ["[{}]\n{}={}".format(*key.split("/", 1), literal(value)) for key, value in settings.items()]
        self.write("project.godot", "\n".join(["config_version=5", *lines, ""]))

    def write(self, name, content, importer=None, **options):
        """Adds a file. With an importer, its options are stored as the import dock stores them."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        if importer:
            lines = [f"{key}={literal(value)}" for key, value in options.items()]
            self.write(f"{name}.import", "\n".join(["[remap]", f'importer="pixferry.{importer}"', "[params]", *lines]))
        return path

    def files(self):
        return {path.relative_to(self.folder).as_posix() for path in self.folder.rglob("*") if path.is_file()}

    def editor(self, *arguments, **environment):
        """Returns the log."""
        command = [LOADER, *LIBRARIES, ROOT / "usr/bin/godot", "--path", self.folder, *arguments]
        return self._run(command, environment)

    def import_all(self):
        return self.editor("--headless", "--import")

    def run(self, load=(), play=()):
        """Runs the game from the project's folder."""
        return self._ask({"load": load, "play": play}, lambda **files: self.editor(*PLAYING, **files))

    def run_exported(self, load=(), play=()):
        """Exports the game, and runs it with the release template while the project is out of reach."""
        # The template looks for its pack beside the program that was started, which is the loader.
        game = shutil.copy(LOADER, self.scratch / "exported")
        self.export_log = self.editor("--headless", "--export-pack", "game", f"{game}.pck")
        command = [game, *LIBRARIES, ROOT / "usr/bin/godot-template-release", *PLAYING]
        away = self.folder.rename(self.scratch / "away")
        try:
            return self._ask({"load": load, "play": play}, lambda **files: self._run(command, files))
        finally:
            away.rename(self.folder)

    def edit_live(self, load, replace):
        """Opens the editor, loads resources, replaces files, and waits until each of them is imported again."""
        shutil.copytree(HERE / "live", self.folder / "addons/live")
        self.configure({}, ["pixferry", "live"])
        request = {"load": load, "replace": {name: str(path) for name, path in replace.items()}}
        return self._ask(request, lambda **files: self.editor("--headless", "--editor", **files))

    def _ask(self, request, start):
        question, answer = self.scratch / "request.json", self.scratch / "answer.json"
        question.write_text(json.dumps(request, ensure_ascii=False), encoding="utf-8")
        answer.unlink(missing_ok=True)
        log = start(REQUEST=str(question), ANSWER=str(answer))
        if messages(log) or not answer.exists():
            raise AssertionError(log)
        return json.loads(answer.read_text(encoding="utf-8"), strict=False)

    def _run(self, command, environment):
        own = {"HOME": str(self.scratch), "PATH": str(self.path), "LANG": "C.UTF-8", "GODOT_SILENCE_ROOT_WARNING": "1"}
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "cwd": self.scratch, "timeout": 150}
        try:
            done = subprocess.run(list(map(str, command)), env=own | environment, check=False, **options)
        except subprocess.TimeoutExpired as late:
            raise AssertionError(f"Godot did not end:\n{(late.output or b'').decode()}") from None
        log = re.sub(r"\x1b\[[\d;]*m", "", done.stdout.decode())
        if done.returncode != 0:
            raise AssertionError(f"Godot ended with {done.returncode}:\n{log}")
        return log
