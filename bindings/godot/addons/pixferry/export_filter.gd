@tool
extends EditorExportPlugin
## Keeps the add-on out of exported games, which have no use for it.

const Program := preload("program.gd")


## Godot asks its export plug-ins in order of name, and this one must come before "GDScript".
func _get_name() -> String:
	return "Add-on pixferry"


func _export_file(path: String, _type: String, _features: PackedStringArray) -> void:
	if path.begins_with(Program.addon_folder() + "/"):
		skip()
