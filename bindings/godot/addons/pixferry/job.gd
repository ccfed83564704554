@tool
extends RefCounted
## Has pixferry make a sheet of one file, in a folder that lasts as long as the import.
##
## The options go into a pixferry.toml, so no name ever has to survive a command line.

const Program := preload("program.gd")

const LIST := "pixferry.toml"
## BMP costs no compression, and has no gamma that Godot would apply to the pixels.
const IMAGE := "sheet.bmp"
const DATA := "sheet.tres"

## The other files that had a say, such as a palette or a QUAD's textures.
var dependencies := PackedStringArray()

var _source: String
var _folder: String
var _is_failure_told := false


func _init(source: String, folder: String) -> void:
	_source = source
	_folder = folder


## Makes the sheet. [param own_lines] are more lines for the list, which win over [param options].
func run(options: Dictionary[String, Variant], own_lines: String) -> bool:
	if '"' in _source.get_file():
		fail("Godot cannot load a file with a quotation mark in its name; rename it")
		return false
	if options.has("palette"):
		dependencies.append(options["palette"])
	var program := Program.find()
	if program.is_empty():
		fail(Program.advice())
		return false
	clean_up()
	DirAccess.make_dir_recursive_absolute(_folder)
	var list := FileAccess.open(_folder.path_join(LIST), FileAccess.WRITE)
	if list == null or not list.store_string(_list(options, own_lines)):
		fail("cannot write to %s" % _folder)
		return false
	list.close()
	var config := ProjectSettings.globalize_path(_folder.path_join(LIST))
	var outcome := Program.run(program, ["build", "--config", config])
	_relay(outcome.messages)
	if outcome.code != 0 and not _is_failure_told:
		fail("%s failed with code %d. %s" % [program, outcome.code, " ".join(outcome.messages)])
	_note_dependencies()
	return outcome.code == 0


## The sheet's only page, or null.
func texture() -> Texture2D:
	var pages := _pages()
	if pages.size() != 1:
		fail("a texture is one picture, and these options make %d" % pages.size())
		return null
	return embed(Image.load_from_file(ProjectSettings.globalize_path(pages[0])))


## What the preset `godot` wrote, with its pages inside it, or null.
func sprite_frames() -> SpriteFrames:
	var data := _folder.path_join(DATA)
	if not FileAccess.file_exists(data):
		fail("these options do not make one sheet")
		return null
	# The data names its pages by path, and the loader takes what already has that path.
	var textures: Array[Texture2D] = []
	for page in _pages():
		textures.append(embed(Image.load_from_file(ProjectSettings.globalize_path(page))))
		textures[-1].take_over_path(page)
	var frames := ResourceLoader.load(data, "", ResourceLoader.CACHE_MODE_IGNORE) as SpriteFrames
	for page in textures:
		page.resource_path = ""
	if frames == null:
		fail("Godot cannot load the sheet")
	return frames


## A lossless texture that is saved inside whatever uses it.
static func embed(image: Image) -> Texture2D:
	var embedded := PortableCompressedTexture2D.new()
	embedded.keep_compressed_buffer = true
	embedded.create_from_image(image, PortableCompressedTexture2D.COMPRESSION_MODE_LOSSLESS)
	return embedded


func warn(message: String) -> void:
	push_warning("%s: %s" % [_source, message])


func fail(message: String) -> void:
	_is_failure_told = true
	push_error("%s: %s" % [_source, message])


func clean_up() -> void:
	var folder := DirAccess.open(_folder)
	if folder == null:
		return
	folder.include_hidden = true
	for file in folder.get_files():
		folder.remove(file)
	DirAccess.remove_absolute(_folder)


func _list(options: Dictionary[String, Variant], own_lines: String) -> String:
	var lines: PackedStringArray = ["version = 1", "[defaults]"]
	var own_keys := Array(own_lines.split("\n")).map(_key_of)
	for key in options:
		if key not in own_keys:
			lines.append("%s = %s" % [key, _toml(options[key])])
	lines.append("[[sheet]]")
	lines.append("input = " + _toml(ProjectSettings.globalize_path(_source)))
	lines.append("output = " + _toml(IMAGE))
	# Against dark fringes, as in Godot's own import. It also rules out a BMP with a palette.
	lines.append("bleed = true")
	var project := _toml(ProjectSettings.globalize_path("res://")).trim_suffix('"')
	lines.append(own_lines.replace('"res://', project))
	return "\n".join(lines)


static func _key_of(line: String) -> String:
	return line.get_slice("=", 0).strip_edges()


static func _toml(value: Variant) -> String:
	if value is PackedStringArray:
		return "[%s]" % ", ".join(Array(value).map(_toml))
	if value is not String:
		return str(value)
	var text := ""
	for character: String in value:
		var code := character.unicode_at(0)
		text += "\\u%04x" % code if code < 32 or code == 127 or character in '"\\' else character
	return '"%s"' % text


## Shows the errors, warnings and losses, without the names of files that the user never sees.
func _relay(messages: PackedStringArray) -> void:
	var line_number := RegEx.create_from_string(r"^pixferry\.toml: line \d+: ")
	var project := ProjectSettings.globalize_path("res://")
	var source := ProjectSettings.globalize_path(_source)
	for line in messages:
		var label := line.get_slice(": ", 0)
		var text := line_number.sub(line.trim_prefix(label + ": "), "import options: ")
		# pixferry may spell a path with either separator on Windows.
		for separator: String in ["/", "\\"]:
			text = text.trim_prefix(source.replace("/", separator) + ": ")
			text = text.replace(project.replace("/", separator), "res://")
		if label == "error":
			fail(text.trim_prefix(IMAGE + ": "))
		elif label == "loss":
			warn("loss: " + text.trim_prefix(IMAGE + ": "))
		# The others are about how the image file stores its pixels.
		elif label == "warning" and not text.begins_with(IMAGE + ": "):
			warn(text)


func _note_dependencies() -> void:
	var cache := _folder.path_join(".pixferry-cache")
	if not FileAccess.file_exists(cache):
		return
	var records: Dictionary = JSON.parse_string(FileAccess.get_file_as_string(cache))
	for record: Dictionary in records.values():
		# The first is the source itself, which Godot watches.
		for file: Array in record["read"].slice(1):
			dependencies.append(file[0])


func _pages() -> PackedStringArray:
	var pages := PackedStringArray()
	for file in DirAccess.get_files_at(_folder):
		if file.get_extension() == IMAGE.get_extension():
			pages.append(_folder.path_join(file))
	return pages
