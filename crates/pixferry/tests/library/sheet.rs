//! Sheets through the public API: their pixels, and the data of each preset.

use std::io::Cursor;
use std::path::Path;
use std::time::Duration;

use pixferry::document::{Cel, Direction, Document, Layer, Slice, SliceKey, Tag};
use pixferry::sheet::{Layout, Options, Preset, Sheet, pack, sheet};
use pixferry::{ErrorKind, Image, Limit, Point, Project, Rect, Rgba, Size, Sprite};
use proptest::prelude::*;
use serde_json::{Value, json};

const AWKWARD: &str = "a \"b\"\n</style>\\{c}";

fn animation(frames: Vec<Image>) -> Document {
    let durations = (1..=frames.len() as u64).map(|n| Duration::from_millis(50 * n));
    let mut document = Document::new(frames[0].size(), durations);
    let mut layer = Layer::new("art");
    layer.cels = frames.into_iter().map(Cel::new).enumerate().collect();
    document.layers.push(layer);
    document
}

/// A patch of noise somewhere on a clear canvas. Seed 0 gives an empty one.
fn blot(canvas: Size, seed: u64) -> Image {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut span = |side: u32| {
        let length = random.u32(1..=side);
        let start = random.u32(0..=side - length);
        start..start + length
    };
    let (columns, rows) = (span(canvas.width), span(canvas.height));
    let color = |x, y| match seed > 0 && columns.contains(&x) && rows.contains(&y) {
        true => Rgba::new(random.u8(..), 7, 9, [0, 90, 255, 255][random.usize(..4)]),
        false => Rgba::CLEAR,
    };
    Image::from_fn(canvas, color).unwrap()
}

/// Four 8x6 frames, in which one pixel moves to the right.
fn walker() -> Document {
    let dot =
        |n| move |x, y| if (x, y) == (n, 2) { Rgba::opaque(n as u8, 0, 0) } else { Rgba::CLEAR };
    let mut document =
        animation((0..4).map(|n| Image::from_fn(Size::new(8, 6), dot(n)).unwrap()).collect());
    document.tags = vec![Tag::new("idle", 0..=0), Tag::new("walk", 1..=3)];
    document
}

fn with_hitbox(mut document: Document) -> Document {
    let key = |frame, x| SliceKey::new(frame, Rect { x, y: 1, width: 2, height: 3 });
    document.slices.push(Slice::new("hit", vec![key(0, 4), key(2, 5)]));
    document
}

fn options(preset: Preset, change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    (options.data, options.preset) = (Some("out/data.txt".into()), preset);
    change(&mut options);
    options
}

fn try_make(documents: &[Document], options: &Options) -> pixferry::Result<Sheet> {
    let projects = documents.iter().cloned().map(Project::from_document);
    sheet(&projects.collect::<Result<Vec<_>, _>>()?, Path::new("out/art/a.png"), options)
}

fn make(documents: &[Document], preset: Preset, change: impl FnOnce(&mut Options)) -> Sheet {
    try_make(documents, &options(preset, change)).unwrap()
}

fn text(made: &Sheet) -> &str {
    str::from_utf8(&made.outputs[made.pages.len()].bytes).unwrap()
}

fn data(made: &Sheet) -> Value {
    serde_json::from_str(text(made)).unwrap()
}

/// One field of each item of a list.
fn column(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item.pointer(field).cloned()).collect()
}

fn losses(made: &Sheet) -> Vec<String> {
    made.losses.iter().map(ToString::to_string).collect()
}

#[track_caller]
fn assert_holds(made: &Sheet, part: &str) {
    assert!(text(made).contains(part), "{part:?} is not in {}", text(made));
}

fn decode(png: &[u8]) -> Image {
    let mut decoder = png::Decoder::new(Cursor::new(png));
    decoder.set_transformations(png::Transformations::ALPHA);
    let mut reader = decoder.read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut bytes).unwrap();
    Image::from_bytes(Size::new(info.width, info.height), &bytes).unwrap()
}

fn seen(pixel: Rgba) -> Rgba {
    if pixel.a == 0 { Rgba::CLEAR } else { pixel }
}

fn sides(rect: &Value) -> [u32; 4] {
    ["x", "y", "w", "h"].map(|key| rect[key].as_u64().unwrap_or(0) as u32)
}

/// The frame that an entry of the JSON describes, on its canvas.
fn cut_out(entry: &Value, page: &Image) -> Image {
    let [left, top, width, height] = sides(&entry["frame"]);
    let [dx, dy, kept_width, kept_height] = sides(&entry["spriteSourceSize"]);
    let [.., canvas_width, canvas_height] = sides(&entry["sourceSize"]);
    assert_eq!((width, height), (kept_width, kept_height));
    assert_eq!(entry["trimmed"], (width, height) != (canvas_width, canvas_height));
    let color = |x, y| match (dx..dx + width).contains(&x) && (dy..dy + height).contains(&y) {
        true => seen(page.pixel(left + x - dx, top + y - dy).unwrap()),
        false => Rgba::CLEAR,
    };
    Image::from_fn(Size::new(canvas_width, canvas_height), color).unwrap()
}

/// Checks the extruded edge of a frame, and the clear space around that.
fn check_surroundings(entry: &Value, page: &Image, options: &Options) {
    let [left, top, width, height] = sides(&entry["frame"]);
    let (right, bottom) = (left + width - 1, top + height - 1);
    let margin = options.extrude + options.border;
    assert!(left.min(top) >= margin);
    assert!(right + margin < page.width() && bottom + margin < page.height());
    let reach = options.extrude + options.padding;
    for y in top.saturating_sub(reach)..page.height().min(bottom + reach + 1) {
        for x in left.saturating_sub(reach)..page.width().min(right + reach + 1) {
            let (edge_x, edge_y) = (x.clamp(left, right), y.clamp(top, bottom));
            let is_extruded = x.abs_diff(edge_x).max(y.abs_diff(edge_y)) <= options.extrude;
            let expected = if is_extruded { page.pixel(edge_x, edge_y) } else { Some(Rgba::CLEAR) };
            assert_eq!(page.pixel(x, y).map(seen), expected.map(seen));
        }
    }
}

fn any_document() -> impl Strategy<Value = Document> {
    // Few seeds, so that there are duplicates and empty frames.
    (1..9u32, 1..9u32, prop::collection::vec(0..6u64, 1..7)).prop_map(|(width, height, seeds)| {
        animation(seeds.into_iter().map(|seed| blot(Size::new(width, height), seed)).collect())
    })
}

prop_compose! {
    fn any_options()(
        layout in prop::sample::select(Layout::ALL),
        columns in prop::option::of(1..5u32),
        [trim, bleed, power_of_two] in any::<[bool; 3]>(),
        merge_duplicates in any::<Option<bool>>(),
        [padding, border, extrude] in [0..4u32, 0..3, 0..3],
        max_size in prop::option::of((32..48u32, 32..48u32)),
        scale in 1..4u32,
    ) -> Options {
        options(Preset::AsepriteArray, |options| {
            options.layout = layout;
            options.columns = columns.filter(|_| matches!(layout, Layout::Rows | Layout::Columns));
            (options.trim, options.bleed, options.power_of_two) = (trim, bleed, power_of_two);
            options.merge_duplicates = merge_duplicates;
            (options.padding, options.border, options.extrude) = (padding, border, extrude);
            options.max_size = max_size.map(|(width, height)| Size::new(width, height));
            options.selection.scale = scale;
        })
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_frame_can_be_cut_back_out(
        documents in prop::collection::vec(any_document(), 1..4),
        options in any_options(),
    ) {
        let made = try_make(&documents, &options).unwrap();
        let pages: Vec<Image> = made.outputs[..made.pages.len()].iter().map(|png| decode(&png.bytes)).collect();
        for page in &pages {
            let largest = options.max_size.unwrap_or(page.size());
            prop_assert!(page.width() <= largest.width && page.height() <= largest.height);
            prop_assert!(!options.power_of_two || page.size().area().is_power_of_two());
        }
        let data = data(&made);
        let mut entries = data["frames"].as_array().unwrap().iter();
        let scale = options.selection.scale;
        for document in documents {
            let source = Project::from_document(document).unwrap();
            for (frame, duration) in source.outline().durations.iter().enumerate() {
                let (entry, drawn) = (entries.next().unwrap(), source.draw(frame).unwrap());
                let size = Size::new(drawn.width() * scale, drawn.height() * scale);
                let expected = Image::from_fn(size, |x, y| seen(drawn.pixel(x / scale, y / scale).unwrap()));
                let page = &pages[entry["page"].as_u64().unwrap_or(0) as usize];
                prop_assert_eq!(cut_out(entry, page), expected.unwrap());
                prop_assert_eq!(&entry["duration"], duration.as_millis() as u64);
                check_surroundings(entry, page, &options);
            }
        }
        prop_assert!(entries.next().is_none());
    }
}

#[test]
fn a_thousand_mixed_trimmed_frames_fill_nine_tenths() {
    let sprite = |n: u64| {
        let side = [16, 24, 32, 48, 64][n as usize % 5];
        animation((1..=10).map(|frame| blot(Size::new(side, side), n * 10 + frame)).collect())
    };
    let documents: Vec<Document> = (0..100).map(sprite).collect();
    let made = make(&documents, Preset::AsepriteArray, |options| {
        (options.trim, options.merge_duplicates) = (true, Some(false));
    });
    let data = data(&made);
    let areas = data["frames"].as_array().unwrap().iter().map(|entry| sides(&entry["frame"]));
    let used: u64 = areas.map(|[.., width, height]| u64::from(width * height)).sum();
    assert_eq!((made.frames, made.pages.len()), (1000, 1));
    assert!(used * 10 >= made.pages[0].area() * 9, "{used} of {}", made.pages[0]);
}

#[test]
fn layouts_have_their_shapes() {
    let pages = |layout, columns| {
        let change = |options: &mut Options| (options.layout, options.columns) = (layout, columns);
        make(&[walker(), walker()], Preset::default(), change).pages
    };
    assert_eq!(pages(Layout::Horizontal, None), [Size::new(64, 6)]);
    assert_eq!(pages(Layout::Vertical, None), [Size::new(8, 48)]);
    assert_eq!(pages(Layout::Rows, None), [Size::new(32, 12)]);
    assert_eq!(pages(Layout::Columns, None), [Size::new(16, 24)]);
    assert_eq!(pages(Layout::Rows, Some(3)), [Size::new(24, 18)]);
    assert_eq!(pages(Layout::Columns, Some(3)), [Size::new(24, 18)]);
    assert_eq!(pages(Layout::Packed, None), [Size::new(16, 12)]);
}

#[test]
fn colour_under_alpha_zero_does_not_keep_frames_apart() {
    let frame = |hidden| {
        Image::from_fn(Size::new(3, 1), |x, _| {
            Rgba::new(if x == 1 { hidden } else { 9 }, 0, 0, [255, 0, 255][x as usize])
        })
    };
    let made =
        make(&[animation(vec![frame(1).unwrap(), frame(2).unwrap()])], Preset::default(), |_| {});
    assert_eq!((made.frames, made.pages), (2, vec![Size::new(3, 1)]));
}

#[test]
fn a_frame_larger_than_a_page_is_named() {
    let options = options(Preset::default(), |options| {
        (options.max_size, options.extrude) = (Some(Size::new(9, 9)), 1);
    });
    let error = try_make(&[walker()], &options).unwrap_err();
    assert_eq!(error.to_string(), "frame 0: needs 10x8 pixels, but a page has room for 9x9");
}

#[test]
fn extreme_spacing_is_an_error_in_every_layout() {
    let changes: [fn(&mut Options); 4] = [
        |options| options.padding = 1 << 28,
        |options| options.border = u32::MAX,
        |options| options.extrude = u32::MAX,
        |options| options.extrude = 1 << 27,
    ];
    for (&layout, change) in Layout::ALL.iter().flat_map(|layout| changes.map(|c| (layout, c))) {
        let mut options = options(Preset::default(), change);
        options.layout = layout;
        assert!(try_make(&[walker()], &options).is_err(), "{options:?}");
    }
}

#[test]
fn tags_and_slices_count_the_frames_of_the_sheet() {
    let mut second = with_hitbox(walker());
    second.tags = vec![Tag::new("run", 1..=2)];
    second.layers[0].cels.get_mut(&3).unwrap().user_data.text = "step".into();
    let meta = &data(&make(&[with_hitbox(walker()), second], Preset::default(), |_| {}))["meta"];
    assert_eq!(column(&meta["frameTags"], "/from"), json!([0, 1, 5]));
    assert_eq!(column(&meta["slices"][0]["keys"], "/frame"), json!([0, 2, 4]));
    assert_eq!(column(&meta["slices"][0]["keys"], "/bounds/w"), json!([2, 2, 0]));
    assert_eq!(column(&meta["slices"][1]["keys"], "/frame"), json!([4, 6]));
    assert_eq!(meta["layers"][1]["cels"], json!([{ "frame": 7, "data": "step" }]));
    assert_eq!(meta["image"], "art/a.png");
}

#[test]
fn a_selected_tag_starts_at_frame_zero() {
    let select = |options: &mut Options| options.selection.tag = Some("walk".into());
    let meta = &data(&make(&[with_hitbox(walker())], Preset::default(), select))["meta"];
    let walk = json!({ "name": "walk", "from": 0, "to": 2, "direction": "forward" });
    assert_eq!(meta["frameTags"], json!([walk]));
    assert_eq!(column(&meta["slices"][0]["keys"], "/frame"), json!([0, 1]));
}

#[test]
fn a_split_input_lists_each_layer_and_slice_once() {
    let mut document = with_hitbox(walker());
    document.layers.push(Layer::group("gear", vec![Layer::new("hat")]));
    let made = make(&[document], Preset::AsepriteArray, |options| {
        (options.selection.split_tags, options.selection.split_layers) = (true, true);
    });
    let data = data(&made);
    assert_eq!(data["frames"][7]["filename"], "sprite (hat) #walk 2");
    let tags = json!(["idle (art)", "idle (hat)", "walk (art)", "walk (hat)"]);
    assert_eq!(column(&data["meta"]["frameTags"], "/name"), tags);
    assert_eq!(column(&data["meta"]["layers"], "/group"), json!([null, null, "gear"]));
    assert_eq!(column(&data["meta"]["slices"], "/name"), json!(["hit"]));
    assert_eq!(losses(&made), [""; 0]);
}

#[test]
fn templates_name_frames() {
    let names = |template: &str| {
        let options =
            options(Preset::AsepriteArray, |options| options.frame_names = Some(template.into()));
        try_make(&[walker()], &options).map(|made| column(&data(&made)["frames"], "/filename"))
    };
    assert_eq!(
        names("{tag}/{tagframe:2}").unwrap(),
        json!(["idle/00", "walk/00", "walk/01", "walk/02"])
    );
    assert_eq!(names("{{{frame001}}").unwrap(), json!(["{001}", "{002}", "{003}", "{004}"]));
    for wrong in ["{frames}", "{frame", "{tag:2}", "{frame:99}"] {
        assert_eq!(names(wrong).unwrap_err().kind(), ErrorKind::InvalidRequest);
    }
}

#[test]
fn namesakes_are_renamed_and_reported() {
    let mut document = walker();
    document.tags[0].name = "walk".into();
    let made = make(&[document], Preset::Pixi, |options| options.frame_names = Some("a".into()));
    assert_eq!(
        data(&made)["animations"],
        json!({ "walk": ["a"], "walk-2": ["a-2", "a-3", "a-4"] })
    );
    assert_eq!(made.losses.len(), 2);
}

#[test]
fn awkward_names_stay_text_in_every_preset() {
    let mut document = walker();
    document.tags[1].name = AWKWARD.into();
    for &preset in Preset::ALL {
        let made = make(std::slice::from_ref(&document), preset, |_| {});
        match preset {
            Preset::Css => {
                assert_holds(&made, r".sprite-a-\22 b\22 -\3c \2f style\3e \5c \7b c\7d  {")
            }
            Preset::Godot | Preset::Godot3 => assert_holds(&made, r#""a \"b\"\n</style>\\{c}","#),
            _ => assert_eq!(data(&made)["meta"]["frameTags"][1]["name"], AWKWARD),
        }
    }
}

#[test]
fn directions_and_repeats_are_spelt_out_for_phaser() {
    let played = |direction, repeat| {
        let mut document = walker();
        (document.tags[1].direction, document.tags[1].repeat) = (direction, repeat);
        let walk = &data(&make(&[document], Preset::Phaser, |_| {}))["anims"][1];
        let frames = walk["frames"].as_array().unwrap().iter();
        let order: String = frames.map(|step| step["frame"].as_str().unwrap()).collect();
        format!("{order} {}", walk["repeat"])
    };
    assert_eq!(played(Direction::Forward, 0), "123 -1");
    assert_eq!(played(Direction::Reverse, 3), "321 2");
    assert_eq!(played(Direction::PingPong, 0), "1232 -1");
    assert_eq!(played(Direction::PingPongReverse, 3), "3212321 0");
}

#[test]
fn tags_too_long_to_spell_out_meet_the_memory_limit() {
    let mut document = animation(vec![blot(Size::new(1, 1), 1); 100]);
    document.tags.push(Tag::new("long", 0..=99));
    document.tags[0].repeat = u16::MAX;
    let error = try_make(&[document], &options(Preset::Godot, |_| {})).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Memory));
}

#[test]
fn pivots_and_nine_patches_reach_the_frames() {
    let mut key = SliceKey::new(0, Size::new(8, 6).into());
    key.pivot = Some(Point::new(2, 6));
    key.center = Some(Rect { x: 1, y: 2, width: 4, height: 3 });
    let mut document = walker();
    document.slices.push(Slice::new("panel", vec![key]));
    let of = |preset| make(std::slice::from_ref(&document), preset, |_| {});

    let pixi = &data(&of(Preset::Pixi))["frames"]["sprite 3"];
    assert_eq!(pixi["anchor"], json!({ "x": 0.25, "y": 1 }));
    assert_eq!(pixi["borders"], json!({ "left": 1, "top": 2, "right": 3, "bottom": 1 }));
    let phaser = &data(&of(Preset::Phaser))["frames"]["3"];
    assert_eq!(phaser["scale9Borders"], json!({ "x": 1, "y": 2, "w": 4, "h": 3 }));
    assert_holds(&of(Preset::Godot), r#""pivot":{"x":2,"y":6}"#);
    assert_holds(&of(Preset::Css), "transform-origin: 2px 6px;");
    assert_eq!(losses(&of(Preset::Css)), ["slice \"panel\": dropped, as CSS has no slices"]);
}

#[test]
fn godot_gets_durations_loops_and_margins() {
    let mut document = walker();
    document.tags = vec![Tag::new("jab", 1..=2)];
    document.tags[0].repeat = 1;
    let made = make(&[document], Preset::Godot, |options| {
        (options.layout, options.trim) = (Layout::Horizontal, true);
    });
    let expected = r#"[gd_resource type="SpriteFrames" load_steps=4 format=3]

[ext_resource type="Texture2D" path="art/a.png" id="1"]

[sub_resource type="AtlasTexture" id="1"]
atlas = ExtResource("1")
region = Rect2(1, 0, 1, 1)
margin = Rect2(1, 2, 7, 5)

[sub_resource type="AtlasTexture" id="2"]
atlas = ExtResource("1")
region = Rect2(2, 0, 1, 1)
margin = Rect2(2, 2, 7, 5)

[resource]
animations = [{
"frames": [{
"duration": 1.0,
"texture": SubResource("1")
}, {
"duration": 1.5,
"texture": SubResource("2")
}],
"loop": false,
"name": &"jab",
"speed": 10.0
}]
"#;
    assert_eq!(text(&made).split_once("metadata/").unwrap().0, expected);
    assert_eq!(losses(&made), ["frames: 2 frames outside all tags left out of the resource"]);
}

#[test]
fn further_pages_are_numbered() {
    let made = make(&[walker()], Preset::Pixi, |options| options.max_size = Some(Size::new(16, 6)));
    let paths: Vec<&Path> = made.outputs.iter().map(|output| output.path.as_path()).collect();
    let expected = ["out/art/a.png", "out/art/a-1.png", "out/data.txt", "out/data-1.txt"];
    assert_eq!(paths, expected.map(Path::new));
    assert_eq!(data(&made)["meta"]["related_multi_packs"], json!(["data-1.txt"]));
}

#[test]
fn a_sheet_in_memory_has_the_pages_and_regions_of_one_on_disk() {
    let projects = [Project::from_document(walker()).unwrap()];
    let options = options(Preset::AsepriteArray, |options| {
        (options.trim, options.extrude, options.selection.split_tags) = (true, 1, true);
    });
    let files = sheet(&projects, Path::new("out/sheet.png"), &options).unwrap().outputs;
    let packed = pack(&projects, &options).unwrap();

    let page = Project::from_bytes(files[0].bytes.clone(), &Default::default()).unwrap();
    assert_eq!(packed.pages, [page.draw(0).unwrap()]);
    let data: Value = serde_json::from_slice(&files[1].bytes).unwrap();
    let frames = packed.clips.iter().flat_map(|clip| &clip.frames);
    for (index, frame) in frames.enumerate() {
        let Rect { x, y, width, height } = frame.region;
        assert_eq!(
            data["frames"][index]["frame"],
            json!({"x": x, "y": y, "w": width, "h": height})
        );
        assert_eq!(frame.bounds, Rect { x: index as i32, y: 2, width: 1, height: 1 });
    }
    let clips = packed.clips.iter().map(|clip| (&*clip.name, clip.frames.len()));
    assert_eq!(clips.collect::<Vec<_>>(), [("idle", 1), ("walk", 3)]);
    assert!(packed.warnings[0].to_string().contains("no data is written"));
}
