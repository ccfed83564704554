@tool
extends "importer.gd"
## Imports a file for an AnimatedSprite2D or AnimatedSprite3D, with an animation for each tag.


func _init() -> void:
	_type = "SpriteFrames"


func _takes(extension: String) -> bool:
	return extension != "apng"
