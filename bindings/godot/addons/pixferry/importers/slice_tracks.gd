@tool
extends RefCounted
## Turns slices into the values of animation tracks, in the coordinates of the sprite.

enum Target { METADATA, COLLISION_SHAPE, NODE, CONTROL, NONE }

const Job := preload("../job.gd")

const TARGETS := "Metadata,CollisionShape2D,Node2D,Control,None"

var _target: Target
## Where the sprite's position lies on the canvas.
var _origin: Vector2
## The keys of each slice, by the start of its tracks' paths.
var _keys: Dictionary[String, Array] = {}


func _init(job: Job, slices: Array, canvas: Vector2, options: Dictionary) -> void:
	_target = options["slices"]
	_origin = canvas / 2 if options["sprite_centered"] else Vector2.ZERO
	if _target == Target.NONE:
		return
	var pattern: String = options["slice_path"]
	if _target == Target.METADATA:
		pattern = options["sprite_path"] + ":metadata/{slice}"
	elif not pattern.contains("{slice}"):
		pattern = pattern.path_join("{slice}")
	var taken: Dictionary[String, bool] = {}
	for slice: Dictionary in slices:
		var stem := _usable(slice["name"])
		var name := stem
		var number := 1
		while _names(name).any(func(each: String) -> bool: return each in taken):
			number += 1
			name = "%s_%d" % [stem, number]
		for each: String in _names(name):
			taken[each] = true
		if name != slice["name"]:
			var names := [JSON.stringify(slice["name"]), JSON.stringify(name)]
			job.warn("slice %s: its tracks are named %s" % names)
		_keys[pattern.replace("{slice}", name)] = slice["keys"]


## For each track's path, a value for each of these frames of the sheet.
func values(frames: Array) -> Dictionary[String, Array]:
	var tracks: Dictionary[String, Array] = {}
	for path in _keys:
		var keys := _keys[path]
		var has_pivot := keys.any(func(key: Dictionary) -> bool: return key.has("pivot"))
		var has_center := keys.any(func(key: Dictionary) -> bool: return key.has("center"))
		for frame: int in frames:
			var properties := _properties(_key_at(keys, frame), has_pivot, has_center)
			for ending in properties:
				tracks.get_or_add(path + ending, []).append(properties[ending])
	return tracks


## By the end of a track's path.
func _properties(key: Dictionary, has_pivot: bool, has_center: bool) -> Dictionary[String, Variant]:
	var bounds := _rect(key.get("bounds", {}))
	var is_there := bounds.has_area()
	if is_there:
		bounds.position -= _origin
	else:
		bounds = Rect2()
	var pivot := bounds.get_center()
	if is_there and key.has("pivot"):
		pivot = bounds.position + _rect(key["pivot"]).position
	match _target:
		Target.COLLISION_SHAPE:
			return {
				":position": bounds.get_center(),
				":shape:size": bounds.size,
				":disabled": not is_there
			}
		Target.NODE:
			return {":position": pivot, ":visible": is_there}
		Target.CONTROL:
			return {":position": bounds.position, ":size": bounds.size, ":visible": is_there}
	var properties: Dictionary[String, Variant] = {"": bounds}
	if has_pivot:
		properties["_pivot"] = pivot
	if has_center:
		var center := _rect(key.get("center", {}))
		var moved := Rect2(bounds.position + center.position, center.size)
		properties["_center"] = moved if is_there and center.has_area() else Rect2()
	return properties


## The nearest name that Godot allows for metadata or for a node.
func _usable(name: String) -> String:
	if _target != Target.METADATA and not name.is_empty():
		return name.validate_node_name()
	var plain := RegEx.create_from_string("[^A-Za-z0-9_]").sub(name, "_", true)
	return plain if plain.is_valid_ascii_identifier() else "_" + plain


## All the names that a slice of this name may use.
func _names(name: String) -> Array[String]:
	if _target == Target.METADATA:
		return [name, name + "_pivot", name + "_center"]
	return [name]


## A key holds until the next one.
static func _key_at(keys: Array, frame: int) -> Dictionary:
	var is_before := func(a: Dictionary, b: Dictionary) -> bool: return a["frame"] < b["frame"]
	var next := keys.bsearch_custom({"frame": frame}, is_before, false)
	return keys[next - 1] if next > 0 else {}


static func _rect(fields: Dictionary) -> Rect2:
	return Rect2(fields.get("x", 0), fields.get("y", 0), fields.get("w", 0), fields.get("h", 0))
