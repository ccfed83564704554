@tool
extends EditorPlugin
## Holds resources as an open scene would, replaces files, and writes what the same objects became.

const Describe := preload("res://game/describe.gd")


func _enter_tree() -> void:
	if OS.has_environment("REQUEST"):
		_run(JSON.parse_string(FileAccess.get_file_as_string(OS.get_environment("REQUEST"))))


func _run(request: Dictionary) -> void:
	var files := EditorInterface.get_resource_filesystem()
	await files.sources_changed
	await get_tree().create_timer(1).timeout
	var held := {}
	for path: String in request["load"]:
		held[path] = load("res://" + path)
	var imported := {}
	files.resources_reimported.connect(
		func(paths: PackedStringArray) -> void:
			for path in paths:
				imported[path.trim_prefix("res://")] = true
	)
	for path: String in request["replace"]:
		DirAccess.copy_absolute(request["replace"][path], "res://" + path)
	# What the editor does when its window gets the focus.
	files.scan_sources()
	while not imported.has_all(held.keys()):
		await get_tree().process_frame
	await get_tree().process_frame
	var answer := {"loaded": {}, "imported": imported.keys()}
	for path: String in held:
		# The headless renderer never replaces a texture's pixels, but a copy gets those that it holds.
		answer["loaded"][path] = Describe.resource(held[path].duplicate())
	var file := FileAccess.open(OS.get_environment("ANSWER"), FileAccess.WRITE)
	file.store_string(JSON.stringify(answer))
	file.close()
	get_tree().quit()
