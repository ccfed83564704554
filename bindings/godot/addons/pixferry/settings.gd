@tool
extends RefCounted
## The add-on's settings. The program's path differs between machines, so it is the editor's.

const PROGRAM := "pixferry/program/path"
const DEFAULT_TYPE := "pixferry/import/default_type"
const EXTENSION := "pixferry/extensions/"
const TYPES := "SpriteFrames,Texture2D,AnimationLibrary,TileSet"

## Whether each is on at first. Godot imports PNG, WebP and BMP itself, and few ZIP files are art.
const EXTENSIONS: Dictionary[String, bool] = {
	"apng": true,
	"ase": true,
	"aseprite": true,
	"bmp": false,
	"gal": true,
	"gif": true,
	"kpix": true,
	"kra": true,
	"ora": true,
	"piskel": true,
	"pixb": true,
	"pixil": true,
	"png": false,
	"psb": true,
	"psd": true,
	"px": true,
	"pxo": true,
	"pyxel": true,
	"quad": true,
	"webp": false,
	"xcf": true,
	"zip": false,
}


static func register() -> void:
	_add(DEFAULT_TYPE, "SpriteFrames", PROPERTY_HINT_ENUM, TYPES)
	for extension in EXTENSIONS:
		_add(EXTENSION + extension, EXTENSIONS[extension])
		ProjectSettings.set_restart_if_changed(EXTENSION + extension, true)
	var editor := EditorInterface.get_editor_settings()
	if not editor.has_setting(PROGRAM):
		editor.set_setting(PROGRAM, "")
	editor.set_initial_value(PROGRAM, "", false)
	editor.add_property_info(
		{"name": PROGRAM, "type": TYPE_STRING, "hint": PROPERTY_HINT_GLOBAL_FILE}
	)


static func program() -> String:
	return str(EditorInterface.get_editor_settings().get_setting(PROGRAM)).strip_edges()


static func default_type() -> String:
	return ProjectSettings.get_setting(DEFAULT_TYPE)


static func extensions() -> PackedStringArray:
	var chosen := PackedStringArray()
	for extension in EXTENSIONS:
		if ProjectSettings.get_setting(EXTENSION + extension, EXTENSIONS[extension]):
			chosen.append(extension)
	return chosen


static func _add(
	name: String, initial: Variant, hint: PropertyHint = PROPERTY_HINT_NONE, choices: String = ""
) -> void:
	if not ProjectSettings.has_setting(name):
		ProjectSettings.set_setting(name, initial)
	ProjectSettings.set_initial_value(name, initial)
	ProjectSettings.set_as_basic(name, true)
	ProjectSettings.add_property_info(
		{"name": name, "type": typeof(initial), "hint": hint, "hint_string": choices}
	)
