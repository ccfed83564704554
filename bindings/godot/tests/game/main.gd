extends Node2D
## A game that loads and plays what the file in $REQUEST names, and writes what it saw to $ANSWER.

const Describe := preload("describe.gd")


func _ready() -> void:
	var request: Dictionary = JSON.parse_string(
		FileAccess.get_file_as_string(OS.get_environment("REQUEST"))
	)
	var answer := {
		"loaded": {}, "played": [], "has_addon": DirAccess.dir_exists_absolute("res://addons")
	}
	for path: String in request["load"]:
		answer["loaded"][path] = Describe.resource(load("res://" + path))
	for entry: Array in request["play"]:
		answer["played"].append(await _play(load("res://" + entry[0]), entry[1], entry[2]))
	var file := FileAccess.open(OS.get_environment("ANSWER"), FileAccess.WRITE)
	file.store_string(JSON.stringify(answer))
	file.close()
	get_tree().quit()


## What shows after each tick of the main loop.
func _play(resource: Resource, animation: String, ticks: int) -> Array:
	var stage := Node2D.new()
	add_child(stage)
	await get_tree().process_frame
	var start := _start_sprite if resource is SpriteFrames else _start_player
	var look: Callable = start.call(stage, resource, animation)
	var seen := []
	for tick in ticks:
		await get_tree().process_frame
		seen.append(look.call())
	stage.free()
	return seen


func _start_sprite(stage: Node, frames: SpriteFrames, animation: String) -> Callable:
	var sprite := AnimatedSprite2D.new()
	sprite.sprite_frames = frames
	stage.add_child(sprite)
	sprite.play(animation)
	return func() -> Dictionary:
		var texture := frames.get_frame_texture(animation, sprite.frame)
		return {"texture": Describe.value(texture), "playing": sprite.is_playing()}


func _start_player(stage: Node, library: AnimationLibrary, animation: String) -> Callable:
	var sprite := Sprite2D.new()
	sprite.name = "Sprite2D"
	stage.add_child(sprite)
	for slice: String in ["hit", "left_ föot"]:
		var box := CollisionShape2D.new()
		box.name = slice
		box.shape = RectangleShape2D.new()
		stage.add_child(box)
	var hit: CollisionShape2D = stage.get_node("hit")
	var player := AnimationPlayer.new()
	stage.add_child(player)
	player.add_animation_library("art", library)
	player.play("art/" + animation)
	player.advance(0)
	return func() -> Dictionary:
		return {
			"texture": Describe.value(sprite.texture),
			"playing": player.is_playing(),
			"metadata": Describe.value(sprite.get_meta("hit", false)),
			"shape": null if hit.disabled else Describe.value(hit.transform * hit.shape.get_rect()),
		}
