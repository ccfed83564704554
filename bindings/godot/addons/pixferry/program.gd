@tool
extends RefCounted
## Finds the pixferry program, and runs it.

const Settings := preload("settings.gd")


## What a run printed, and how it ended.
class Outcome:
	var code := -1
	var messages := PackedStringArray()


static func addon_folder() -> String:
	return (Settings as Script).resource_path.get_base_dir()


## The program's absolute path, or "" if there is none.
static func find() -> String:
	for path in _candidates():
		if FileAccess.file_exists(path):
			return path
	return ""


## What to tell a user for whom [method find] has nothing.
static func advice() -> String:
	var setting := "Editor Settings > Pixferry > Program > Path"
	if not Settings.program().is_empty():
		return "there is no program at %s; mend or clear %s" % [Settings.program(), setting]
	return (
		(
			"the pixferry program was not found. Put it in %s, put it on the PATH, or name it in %s. "
			% [_own_folders()[0], setting]
		)
		+ "It comes with the add-on's ZIP file, and `cargo install --path crates/pixferry-cli` "
		+ "builds it from pixferry's source"
	)


## Unlike [method OS.execute], this involves no shell and reads UTF-8 on Windows too. But Godot
## does not escape quotation marks there, so no argument may be more than a path or a fixed word.
static func run(program: String, arguments: PackedStringArray) -> Outcome:
	_make_executable(program)
	var outcome := Outcome.new()
	var process := OS.execute_with_pipe(program, arguments)
	if process.is_empty():
		return outcome
	var pipe: FileAccess = process["stderr"]
	var printed := PackedByteArray()
	while true:
		var piece := pipe.get_buffer(4096)
		if piece.is_empty():
			break
		printed.append_array(piece)
	var id: int = process["pid"]
	while OS.is_process_running(id):
		OS.delay_msec(1)
	outcome.code = OS.get_process_exit_code(id)
	outcome.messages = printed.get_string_from_utf8().split("\n", false)
	return outcome


static func _candidates() -> PackedStringArray:
	if not Settings.program().is_empty():
		return [ProjectSettings.globalize_path(Settings.program())]
	var is_windows := OS.has_feature("windows")
	var folders := _own_folders()
	folders.append_array(OS.get_environment("PATH").split(";" if is_windows else ":", false))
	var paths := PackedStringArray()
	for entry in folders:
		var folder := ProjectSettings.globalize_path(entry.trim_prefix('"').trim_suffix('"'))
		# A relative entry would run whatever the project holds under this name.
		if folder.is_absolute_path():
			paths.append(folder.path_join("pixferry.exe" if is_windows else "pixferry"))
	return paths


static func _own_folders() -> PackedStringArray:
	var bin := addon_folder().path_join("bin")
	var system := OS.get_name().to_lower()
	# Windows on ARM runs x86-64 programs.
	var processor := "x86_64" if system == "windows" else Engine.get_architecture_name()
	return [bin.path_join("%s-%s" % [system, processor]), bin, addon_folder()]


## Godot's own installer, and many other ways to unpack a ZIP file, drop this permission.
static func _make_executable(program: String) -> void:
	var is_own := program.begins_with(ProjectSettings.globalize_path(addon_folder() + "/"))
	if OS.has_feature("windows") or not is_own:
		return
	var permissions := FileAccess.get_unix_permissions(program)
	if not permissions & FileAccess.UNIX_EXECUTE_OWNER:
		FileAccess.set_unix_permissions(program, permissions | FileAccess.UNIX_EXECUTE_OWNER)
