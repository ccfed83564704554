@tool
extends "importer.gd"
## Imports a file for an AnimationPlayer that drives a Sprite2D, with an animation for each tag.

const SliceTracks := preload("slice_tracks.gd")

## An AnimationLibrary refuses a name that has one of these.
const RESERVED: PackedStringArray = ["/", ":", ",", "["]


func _init() -> void:
	_type = "AnimationLibrary"


func _own_options() -> Array[Dictionary]:
	var options := super()
	options.append(option("sprite_path", "Sprite2D"))
	options.append(option("sprite_centered", true))
	options.append(
		option("slices", SliceTracks.Target.METADATA, PROPERTY_HINT_ENUM, SliceTracks.TARGETS)
	)
	options.append(option("slice_path", "{slice}"))
	return options


func _make(job: Job, options: Dictionary) -> Resource:
	var frames := job.sprite_frames()
	if frames == null:
		return null
	var notes: Dictionary = frames.get_meta("pixferry")
	var library := AnimationLibrary.new()
	library.set_meta("pixferry", notes)
	var canvas := frames.get_frame_texture(frames.get_animation_names()[0], 0).get_size()
	var slices := SliceTracks.new(job, notes["slices"], canvas, options)
	for tag in frames.get_animation_names():
		var times := _times(frames, tag)
		var animation := Animation.new()
		animation.length = times[-1]
		if frames.get_animation_loop(tag):
			animation.loop_mode = Animation.LOOP_LINEAR
		var textures: Array[Texture2D] = []
		for step in frames.get_frame_count(tag):
			textures.append(frames.get_frame_texture(tag, step))
		var tracks: Dictionary[String, Array] = {options["sprite_path"] + ":texture": textures}
		tracks.merge(slices.values(notes["animations"][tag]))
		for path in tracks:
			_add_track(animation, path, times, tracks[path])
		var name := _name(tag, frames, library)
		if name != tag:
			var names := [JSON.stringify(tag), JSON.stringify(name)]
			job.warn("loss: tag %s: renamed to %s, as Godot reserves / : , and [" % names)
		animation.resource_name = name
		library.add_animation(name, animation)
	return library


## When each step starts, and then when the last one ends, in seconds.
static func _times(frames: SpriteFrames, tag: String) -> PackedFloat64Array:
	var times: PackedFloat64Array = [0.0]
	for step in frames.get_frame_count(tag):
		var seconds := frames.get_frame_duration(tag, step) / frames.get_animation_speed(tag)
		# Durations are whole microseconds, which this restores from single precision.
		times.append(snappedf(times[-1] + seconds, 1e-6))
	return times


static func _add_track(
	animation: Animation, path: String, times: PackedFloat64Array, values: Array
) -> void:
	var track := animation.add_track(Animation.TYPE_VALUE)
	animation.track_set_path(track, path)
	animation.track_set_interpolation_type(track, Animation.INTERPOLATION_NEAREST)
	animation.value_track_set_update_mode(track, Animation.UPDATE_DISCRETE)
	for step in values.size():
		if step == 0 or values[step] is Texture2D or values[step] != values[step - 1]:
			animation.track_insert_key(track, times[step], values[step])


static func _name(tag: String, frames: SpriteFrames, library: AnimationLibrary) -> String:
	var stem := tag
	for character in RESERVED:
		stem = stem.replace(character, "_")
	var name := stem
	var number := 1
	while name != tag and (frames.has_animation(name) or library.has_animation(name)):
		number += 1
		name = "%s-%d" % [stem, number]
	return name
