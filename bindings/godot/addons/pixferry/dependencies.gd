@tool
extends RefCounted
## Remembers what else each import was made from, as Godot watches only the source itself.

const Program := preload("program.gd")
const Settings := preload("settings.gd")


## Notes the program and the [param files] as they are now.
static func record(source: String, files: PackedStringArray) -> void:
	var sums: Dictionary[String, String] = {}
	for file in files:
		sums[ProjectSettings.localize_path(file)] = _sum(file)
	DirAccess.make_dir_recursive_absolute(folder())
	var note := FileAccess.open(folder().path_join(source.md5_text()), FileAccess.WRITE)
	if note != null:
		note.store_var({"source": source, "program": _program_stamp(), "sums": sums})


## The sources whose import would now come out differently.
static func outdated() -> PackedStringArray:
	var sources := PackedStringArray()
	var program := _program_stamp()
	# Without the program, importing again would only spoil what works.
	if program.is_empty() or not DirAccess.dir_exists_absolute(folder()):
		return sources
	for file in DirAccess.get_files_at(folder()):
		var path := folder().path_join(file)
		var note: Variant = FileAccess.open(path, FileAccess.READ).get_var()
		if note is Dictionary and note["program"] == program and _are_current(note["sums"]):
			continue
		DirAccess.remove_absolute(path)
		if note is Dictionary and _is_ours(note["source"]):
			sources.append(note["source"])
	return sources


## The add-on's own place among the project's caches.
static func folder() -> String:
	var caches := EditorInterface.get_editor_paths().get_project_settings_dir().get_base_dir()
	return caches.path_join("pixferry")


static func _are_current(sums: Dictionary) -> bool:
	return sums.keys().all(func(file: String) -> bool: return _sum(file) == sums[file])


static func _is_ours(source: String) -> bool:
	var settings := ConfigFile.new()
	return (
		source.get_extension().to_lower() in Settings.extensions()
		and FileAccess.file_exists(source)
		and settings.load(source + ".import") == OK
		and str(settings.get_value("remap", "importer", "")).begins_with("pixferry.")
	)


static func _sum(file: String) -> String:
	return FileAccess.get_md5(file) if FileAccess.file_exists(file) else ""


static func _program_stamp() -> String:
	var program := Program.find()
	return "" if program.is_empty() else "%s %d" % [program, FileAccess.get_modified_time(program)]
