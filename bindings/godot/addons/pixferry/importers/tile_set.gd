@tool
extends "importer.gd"
## Imports a file's tilesets, each as an atlas source.
##
## A TileMapLayer stores the coordinates of its tiles. So the grid has a fixed number of columns,
## and no tile moves when the artist adds another.

const TEXT_LAYER := "text"
const PROPERTIES_LAYER := "properties"


func _init() -> void:
	_type = "TileSet"


func _own_options() -> Array[Dictionary]:
	return [
		option("columns", 16, PROPERTY_HINT_RANGE, "1,64,1,or_greater"),
		option("padding", 0, PROPERTY_HINT_RANGE, "0,16,1,or_greater"),
	]


func _sheet_options(options: Dictionary) -> Dictionary[String, Variant]:
	var keys := super(options)
	keys.erase("padding")
	keys.merge({"tileset": true, "tag-names": "{tileset}"})
	return keys


func _make(job: Job, options: Dictionary) -> Resource:
	var frames := job.sprite_frames()
	if frames == null:
		return null
	var notes: Dictionary = frames.get_meta("pixferry")
	var user_data: Dictionary[int, Dictionary] = {}
	for entry: Dictionary in notes["frames"]:
		user_data[entry["frame"]] = entry
	var tile_set := TileSet.new()
	if not user_data.is_empty():
		_add_data_layer(tile_set, TEXT_LAYER, TYPE_STRING)
		_add_data_layer(tile_set, PROPERTIES_LAYER, TYPE_DICTIONARY)
	var pages: Dictionary[Texture2D, Image] = {}
	# Each tileset is an animation whose frames are its tiles.
	for tag: Dictionary in notes["frameTags"]:
		var source := _source(frames, tag["name"], options, pages)
		if source == null:
			job.fail('tileset "%s" does not fit a texture with these columns' % tag["name"])
			return null
		if tile_set.add_source(source) == 0:
			tile_set.tile_size = source.texture_region_size
		for index in frames.get_frame_count(tag["name"]):
			var cell := _cell(index, options)
			source.create_tile(cell)
			var entry: Dictionary = user_data.get(tag["from"] + index, {})
			if not entry.is_empty():
				var tile := source.get_tile_data(cell, 0)
				tile.set_custom_data(TEXT_LAYER, entry.get("data", ""))
				tile.set_custom_data(PROPERTIES_LAYER, entry.get("properties", {}))
	return tile_set


## [param pages] keeps the pixels of the sheet's pages between calls.
static func _source(
	frames: SpriteFrames, name: String, options: Dictionary, pages: Dictionary[Texture2D, Image]
) -> TileSetAtlasSource:
	var source := TileSetAtlasSource.new()
	source.resource_name = name
	source.texture_region_size = frames.get_frame_texture(name, 0).get_size()
	source.separation = Vector2i.ONE * options["padding"]
	var count := frames.get_frame_count(name)
	var step := source.texture_region_size + source.separation
	var grid := Vector2i(mini(count, maxi(options["columns"], 1)), _cell(count - 1, options).y + 1)
	var size := grid * step - source.separation
	if maxi(size.x, size.y) > LARGEST_PAGE:
		return null
	var image := Image.create_empty(size.x, size.y, false, Image.FORMAT_RGBA8)
	for index in count:
		var tile: AtlasTexture = frames.get_frame_texture(name, index)
		if not pages.has(tile.atlas):
			pages[tile.atlas] = tile.atlas.get_image()
			pages[tile.atlas].convert(Image.FORMAT_RGBA8)
		var at := _cell(index, options) * step + Vector2i(tile.margin.position)
		image.blit_rect(pages[tile.atlas], tile.region, at)
	source.texture = Job.embed(image)
	return source


static func _cell(index: int, options: Dictionary) -> Vector2i:
	var columns := maxi(options["columns"], 1)
	@warning_ignore("integer_division")
	return Vector2i(index % columns, index / columns)


static func _add_data_layer(tile_set: TileSet, name: String, type: Variant.Type) -> void:
	var layer := tile_set.get_custom_data_layers_count()
	tile_set.add_custom_data_layer()
	tile_set.set_custom_data_layer_name(layer, name)
	tile_set.set_custom_data_layer_type(layer, type)
