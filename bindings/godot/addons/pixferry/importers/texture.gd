@tool
extends "importer.gd"
## Imports one frame as a texture, or several as a grid for a Sprite2D's hframes and vframes.


func _init() -> void:
	_type = "Texture2D"
	_usual_padding = 0


func _get_resource_type() -> String:
	return "PortableCompressedTexture2D"


func _own_options() -> Array[Dictionary]:
	var options := super()
	options.append(option("frames", "0"))
	options.append(option("columns", 0, PROPERTY_HINT_RANGE, "0,64,1,or_greater"))
	return options


func _sheet_options(options: Dictionary) -> Dictionary[String, Variant]:
	var keys := super(options)
	keys.erase("preset")
	# All cells of a grid have one size, and each has the padding on all its sides.
	if keys.erase("trim"):
		keys["trim-canvas"] = true
	if keys.has("padding"):
		keys["border"] = keys["padding"]
		keys["padding"] *= 2
	var frames := str(options["frames"]).replace(" ", "")
	if not frames.is_empty():
		keys["frames"] = frames
	if options["columns"] > 0:
		keys["columns"] = options["columns"]
	else:
		keys["layout"] = "horizontal"
	return keys


func _make(job: Job, _options: Dictionary) -> Resource:
	return job.texture()
