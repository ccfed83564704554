@tool
extends EditorPlugin
## Registers the importers, and imports a file again when a palette or the like has changed.

const Dependencies := preload("dependencies.gd")
const ExportFilter := preload("export_filter.gd")
const Settings := preload("settings.gd")
const IMPORTERS: Array[GDScript] = [
	preload("importers/sprite_frames.gd"),
	preload("importers/apng.gd"),
	preload("importers/texture.gd"),
	preload("importers/animation_library.gd"),
	preload("importers/tile_set.gd"),
]

var _importers: Array[EditorImportPlugin] = []
var _export_filter := ExportFilter.new()
var _is_refreshing := false


func _enter_tree() -> void:
	Settings.register()
	for script in IMPORTERS:
		var importer: EditorImportPlugin = script.new()
		_importers.append(importer)
		add_import_plugin(importer)
	add_export_plugin(_export_filter)
	EditorInterface.get_resource_filesystem().sources_changed.connect(_refresh.unbind(1))


func _exit_tree() -> void:
	EditorInterface.get_resource_filesystem().sources_changed.disconnect(_refresh.unbind(1))
	remove_export_plugin(_export_filter)
	for importer in _importers:
		remove_import_plugin(importer)
	_importers.clear()


func _refresh() -> void:
	if _is_refreshing:
		return
	_is_refreshing = true
	var files := EditorInterface.get_resource_filesystem()
	var outdated := Dependencies.outdated()
	if not outdated.is_empty():
		files.reimport_files(outdated)
	_is_refreshing = false
