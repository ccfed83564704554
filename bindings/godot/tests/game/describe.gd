@tool
extends RefCounted
## Turns imported resources into what JSON can hold.


static func resource(found: Resource) -> Variant:
	if found is SpriteFrames:
		return _sprite_frames(found)
	if found is AnimationLibrary:
		return _library(found)
	if found is TileSet:
		return _tile_set(found)
	return value(found)


static func value(found: Variant) -> Variant:
	if found is Texture2D:
		return _picture(_image(found))
	if found is Rect2:
		return value(found.position) + value(found.size)
	if found is Vector2 or found is Vector2i:
		return [found.x, found.y]
	return found


## An AtlasTexture gives its region without its margin.
static func _image(texture: Texture2D) -> Image:
	var image := texture.get_image().duplicate() as Image
	image.convert(Image.FORMAT_RGBA8)
	if texture is not AtlasTexture:
		return image
	var canvas := Image.create_empty(
		texture.get_width(), texture.get_height(), false, image.get_format()
	)
	canvas.blit_rect(image, Rect2i(Vector2i.ZERO, image.get_size()), texture.margin.position)
	return canvas


static func _picture(image: Image) -> Dictionary:
	return {"size": value(image.get_size()), "rgba": Marshalls.raw_to_base64(image.get_data())}


static func _sprite_frames(frames: SpriteFrames) -> Dictionary:
	var animations := {}
	for name in frames.get_animation_names():
		var steps := []
		for step in frames.get_frame_count(name):
			var texture: AtlasTexture = frames.get_frame_texture(name, step)
			var seconds := frames.get_frame_duration(name, step) / frames.get_animation_speed(name)
			steps.append(
				{"ms": seconds * 1000, "texture": value(texture), "region": value(texture.region)}
			)
		animations[name] = {"loop": frames.get_animation_loop(name), "steps": steps}
	return {"animations": animations, "notes": frames.get_meta("pixferry")}


static func _library(library: AnimationLibrary) -> Dictionary:
	var animations := {}
	for name in library.get_animation_list():
		var animation := library.get_animation(name)
		var tracks := {}
		for track in animation.get_track_count():
			var keys := []
			for key in animation.track_get_key_count(track):
				var time := animation.track_get_key_time(track, key)
				keys.append([roundi(time * 1000), value(animation.track_get_key_value(track, key))])
			tracks[str(animation.track_get_path(track))] = keys
		var loops := animation.loop_mode != Animation.LOOP_NONE
		animations[name] = {"loop": loops, "ms": roundi(animation.length * 1000), "tracks": tracks}
	return animations


static func _tile_set(tile_set: TileSet) -> Dictionary:
	var sources := []
	for id in tile_set.get_source_count():
		var source: TileSetAtlasSource = tile_set.get_source(id)
		var image := _image(source.texture)
		var tiles := []
		for index in source.get_tiles_count():
			var cell := source.get_tile_id(index)
			var region := image.get_region(source.get_tile_texture_region(cell))
			var tile := {"cell": value(cell), "texture": _picture(region)}
			if tile_set.get_custom_data_layers_count() > 0:
				tile["text"] = source.get_tile_data(cell, 0).get_custom_data("text")
			tiles.append(tile)
		sources.append({"name": source.resource_name, "tiles": tiles})
	return {"tile_size": value(tile_set.tile_size), "sources": sources}
