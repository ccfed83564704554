@tool
extends "sprite_frames.gd"
## The same importer for .apng alone. Godot matches the end of a name without the dot, so its own
## PNG importer would take these files, and fail.


func _get_priority() -> float:
	return 1.1


func _takes(extension: String) -> bool:
	return extension == "apng"
