@tool
extends EditorImportPlugin
## What the importers share: the dock's options for pixferry, and the course of an import.

const Dependencies := preload("../dependencies.gd")
const Job := preload("../job.gd")
const Settings := preload("../settings.gd")

## The dock's options that go to pixferry as they are, with their keys in pixferry.toml.
const KEYS: Dictionary[String, String] = {
	"layers": "layer",
	"exclude_layers": "exclude-layer",
	"hidden_layers": "hidden",
	"tags": "tag",
	"exclude_tags": "exclude-tag",
	"scale": "scale",
	"trim": "trim",
	"padding": "padding",
}
## No Godot renderer loads a texture with a longer side.
const LARGEST_PAGE := 16384

## The class that the user chooses, such as "Texture2D".
var _type: String
## One clear pixel keeps a frame's neighbours from showing when it is filtered.
var _usual_padding := 1


func _get_importer_name() -> String:
	return "pixferry." + _type.to_snake_case().replace("_2d", "")


func _get_visible_name() -> String:
	return "%s (pixferry)" % _type


func _get_resource_type() -> String:
	return _type


func _get_recognized_extensions() -> PackedStringArray:
	return Array(Settings.extensions()).filter(_takes)


func _get_save_extension() -> String:
	return "res"


## Below Godot's usual 1.0, so that another importer of the same extension keeps its files.
func _get_priority() -> float:
	return 0.9 if _type == Settings.default_type() else 0.5


func _get_import_order() -> int:
	return IMPORT_ORDER_DEFAULT


func _can_import_threaded() -> bool:
	return false


func _get_preset_count() -> int:
	return 1


func _get_preset_name(_preset: int) -> String:
	return "Default"


func _get_option_visibility(_path: String, _name: StringName, _options: Dictionary) -> bool:
	return true


func _get_import_options(_path: String, _preset: int) -> Array[Dictionary]:
	var options := _own_options()
	options.append(option("scale", 1, PROPERTY_HINT_RANGE, "1,16,1,or_greater"))
	options.append(option("palette", "", PROPERTY_HINT_FILE))
	options.append(option("more_options", "", PROPERTY_HINT_MULTILINE_TEXT))
	return options


func _import(
	source: String,
	save_path: String,
	options: Dictionary,
	_platform_variants: Array[String],
	_generated_files: Array[String]
) -> Error:
	var job := Job.new(source, Dependencies.folder().path_join(source.md5_text() + ".job"))
	var resource: Resource = null
	if job.run(_sheet_options(options), options["more_options"]):
		resource = _make(job, options)
	job.clean_up()
	Dependencies.record(source, job.dependencies)
	if resource == null:
		return FAILED
	return ResourceSaver.save(resource, "%s.%s" % [save_path, _get_save_extension()])


static func option(
	name: String, initial: Variant, hint: PropertyHint = PROPERTY_HINT_NONE, choices: String = ""
) -> Dictionary:
	return {"name": name, "default_value": initial, "property_hint": hint, "hint_string": choices}


func _takes(_extension: String) -> bool:
	return true


## The dock's first options. By default they are those that choose from a sprite.
func _own_options() -> Array[Dictionary]:
	return [
		option("layers", PackedStringArray()),
		option("exclude_layers", PackedStringArray()),
		option("hidden_layers", false),
		option("tags", PackedStringArray()),
		option("exclude_tags", PackedStringArray()),
		option("trim", false),
		option("padding", _usual_padding, PROPERTY_HINT_RANGE, "0,16,1,or_greater"),
	]


## The keys for pixferry.toml.
func _sheet_options(options: Dictionary) -> Dictionary[String, Variant]:
	var keys: Dictionary[String, Variant] = {"preset": "godot", "max-size": LARGEST_PAGE}
	for declared in _get_import_options("", 0):
		var name: String = declared["name"]
		var value: Variant = options[name]
		if declared["default_value"] is PackedStringArray:
			# The dock adds an entry as empty text.
			value = PackedStringArray(Array(PackedStringArray(value)).filter(_is_filled))
		if KEYS.has(name) and value:
			keys[KEYS[name]] = value
	var palette: String = options["palette"]
	if not palette.is_empty():
		keys["palette"] = _absolute(palette)
	return keys


## The resource for a finished job, or null after [method Job.fail].
func _make(job: Job, _options: Dictionary) -> Resource:
	return job.sprite_frames()


static func _absolute(path: String) -> String:
	var id := ResourceUID.text_to_id(path)
	if ResourceUID.has_id(id):
		path = ResourceUID.get_id_path(id)
	return ProjectSettings.globalize_path(path if path.is_absolute_path() else "res://" + path)


static func _is_filled(text: String) -> bool:
	return not text.is_empty()
