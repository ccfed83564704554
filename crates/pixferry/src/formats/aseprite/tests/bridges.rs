use std::time::Duration;

use super::*;
use crate::document::{
    Cel, CelContent, ColorMode, Direction, Layer, LayerKind, Property, Slice, SliceKey, Tag, Tile,
    TileGrid, Tileset, UserData,
};
use crate::project::testing;
use crate::{BlendMode, Format, Image, Opacity, Point, Rect, Size};

fn notes(text: &str) -> UserData {
    let area = Rect::new(Point::new(-1, 2), Size::new(3, 4));
    let values = [
        Property::Null,
        Property::Bool(true),
        Property::Integer(-5),
        Property::Integer(i64::MIN.into()),
        Property::Integer(u64::MAX.into()),
        Property::Fixed(3 << 15),
        Property::Float(0.1),
        Property::Text("é".into()),
        Property::Point(area.origin()),
        Property::Size(area.size()),
        Property::Rect(area),
        Property::Uuid([7; 16]),
    ];
    let nested = vec![("list".into(), Property::List(values.into()))];
    UserData {
        text: text.into(),
        color: Some(GREEN),
        extension_properties: vec![("some/plugin".into(), nested.clone())],
        properties: vec![("map".into(), Property::Map(nested))],
    }
}

fn blank(size: Size, frames: u64) -> Document {
    Document::new(size, (1..=frames).map(|frame| Duration::from_millis(frame * 30)))
}

fn layer(name: &str, cels: impl IntoIterator<Item = Cel>) -> Layer {
    Layer { cels: cels.into_iter().enumerate().collect(), ..Layer::new(name) }
}

fn flat(size: Size, color: Rgba) -> Cel {
    Cel::new(Image::from_fn(size, |_, _| color).unwrap())
}

/// All that both a document and the format can hold.
pub(super) fn rich(color_mode: ColorMode) -> Document {
    let grays = [40, 90, 200].map(|gray| Rgba::opaque(gray, gray, gray));
    let pattern = |size| Image::from_fn(size, |x, y| grays[(x + 2 * y) as usize % 3]).unwrap();
    let (canvas, tile_size) = (Size::new(9, 4), Size::new(2, 2));
    let mut sprite = Cel { position: Point::new(-1, 1), ..Cel::new(pattern(Size::new(4, 5))) };
    sprite.user_data = notes("cel");
    let turned = Tile { flip_y: true, transpose: true, ..Tile::new(0) };
    let grid = TileGrid::new(Size::new(3, 1), vec![Some(Tile::new(0)), None, Some(turned)]);
    let tiles = layer("Map", [Cel { position: Point::new(1, 1), ..Cel::new(grid) }]);
    let mut figure = layer("Figure", [sprite.clone(), Cel { z_index: 1, ..sprite }]);
    (figure.locked, figure.user_data) = (true, notes("layer"));
    let mut group = Layer::group(
        "Group",
        vec![figure, Layer { kind: LayerKind::Tilemap { tileset: 0 }, ..tiles }],
    );
    if color_mode == ColorMode::Rgba {
        let figure = &mut group.children[0];
        (figure.blend, figure.opacity) = (BlendMode::Divide, Opacity::from_byte(99));
    }
    let key = SliceKey {
        center: Some(tile_size.into()),
        pivot: Some(Point::new(1, -1)),
        ..SliceKey::new(1, canvas.into())
    };
    let tag = Tag { direction: Direction::PingPongReverse, repeat: 3, ..Tag::new("Walk", 0..=1) };
    let mut tileset = Tileset::new("Tiles", tile_size, vec![pattern(tile_size).into()]);
    tileset.tile_user_data.insert(0, notes("tile"));
    Document {
        layers: vec![
            Layer { background: true, ..layer("Sky", vec![Cel::new(pattern(canvas)); 2]) },
            group,
            Layer { visible: false, ..Layer::new("Hidden") },
        ],
        tags: vec![Tag { user_data: notes("tag"), ..tag }, Tag::new("Stand", 1..=1)],
        slices: vec![Slice { user_data: notes("slice"), ..Slice::new("Box", vec![key]) }],
        tilesets: vec![Tileset { user_data: notes("tileset"), ..tileset }],
        palette: [&grays[..], &[RED]].concat(),
        color_mode,
        pixel_aspect: Size::new(2, 1),
        user_data: notes("sprite"),
        color_profile: Some(b"profile".into()),
        ..blank(canvas, 2)
    }
}

pub(super) const MODES: [ColorMode; 3] =
    [ColorMode::Rgba, ColorMode::Grayscale, ColorMode::Indexed { transparent: Some(3) }];

/// The document as read back, and what writing lost. The file must draw as the document does.
fn round_trip(document: &Document) -> (Document, Vec<String>) {
    let (written, losses) = testing::write(document, Format::Aseprite).unwrap();
    let file = crate::formats::aseprite::read(&written.bytes, &Limits::default()).unwrap();
    for frame in 0..document.frames.len() {
        let expected = document.draw(frame, &Visibility::default()).unwrap();
        assert_eq!(file.draw(frame).unwrap(), expected, "frame {frame}");
    }
    let (back, reading_losses) = bridge(file);
    assert_eq!(reading_losses, [""; 0]);
    (back, losses.iter().map(ToString::to_string).collect())
}

/// Everything in a document as text, with its pixels unpacked.
fn described(mut document: Document) -> String {
    document.edit_layers(|layer| {
        layer.origin = None;
        for cel in layer.cels.values_mut() {
            if let CelContent::Image(image) = &mut cel.content {
                *image = image.to_image().unwrap().into();
            }
        }
    });
    format!("{:#?}", Document { budget: Default::default(), ..document })
}

/// The editor has no tag or slice without a colour.
fn with_usual_colors(mut document: Document) -> Document {
    for tag in &mut document.tags {
        tag.user_data.color.get_or_insert(Tag::USUAL_COLOR);
    }
    for slice in &mut document.slices {
        slice.user_data.color.get_or_insert(Slice::USUAL_COLOR);
    }
    document
}

#[test]
fn all_that_both_sides_hold_survives_in_every_colour_mode() {
    for mode in MODES {
        let (back, losses) = round_trip(&rich(mode));
        assert_eq!(losses, [""; 0]);
        let figure = &back.layers[1].children[0].cels;
        assert!(figure[&0].is_linked_to(&figure[&1]));
        assert_eq!(described(back), described(with_usual_colors(rich(mode))));
    }
}

#[test]
fn a_palette_without_a_transparent_entry_gains_one() {
    let (back, _) = round_trip(&rich(ColorMode::Indexed { transparent: None }));
    assert_eq!(back.color_mode, ColorMode::Indexed { transparent: Some(4) });
    assert_eq!(back.palette[3..], [RED, CLEAR]);
}

#[test]
fn tags_and_slices_get_the_editors_colours_and_keep_them() {
    let mut document = blank(Size::new(1, 1), 1);
    document.tags.push(Tag::new("Walk", 0..=0));
    document.slices.push(Slice::new("Box", vec![SliceKey::new(0, document.size.into())]));
    let (written, _) = testing::write(&document, Format::Aseprite).unwrap();
    let file = crate::formats::aseprite::read(&written.bytes, &Limits::default()).unwrap();
    let (tags, slices) = (&file.outline().tags, &file.outline().slices);
    assert_eq!(tags[0].user_data.color, Some(Rgba::opaque(0, 0, 0)));
    assert_eq!(slices[0].user_data.color, Some(BLUE));
    let ((back, _), expected) = (bridge(file), with_usual_colors(document));
    assert_eq!((back.tags, back.slices), (expected.tags, expected.slices));
}

#[test]
fn cels_are_trimmed_and_empty_ones_left_out() {
    let size = Size::new(5, 5);
    let dot = Image::from_fn(size, |x, y| if (x, y) == (3, 2) { RED } else { CLEAR }).unwrap();
    let noted = Cel { user_data: notes("empty"), ..flat(size, CLEAR) };
    let layers = vec![layer("", [Cel::new(dot), flat(size, CLEAR), noted])];
    let (back, _) = round_trip(&Document { layers, ..blank(size, 3) });
    let cels = &back.layers[0].cels;
    assert_eq!(cels[&0].position, Point::new(3, 2));
    assert!(!cels.contains_key(&1));
    assert_eq!(cels[&2].user_data.text, "empty");
}

#[test]
fn pixels_beyond_16_bit_positions_are_kept_while_they_can_be() {
    let (size, dot) = (Size::new(60_000, 1), flat(Size::new(1, 1), RED));
    let at = |x| Cel { position: Point::new(x, 0), ..dot.clone() };
    let layers = [50_000, -40_000, i32::MAX, i32::MIN].map(|x| layer(&x.to_string(), [at(x)]));
    let (_, losses) = round_trip(&Document { layers: layers.into(), ..blank(size, 1) });
    assert_eq!(losses.len(), 3);
    assert!(losses[0].starts_with("layer \"-40000\": part of a cel lay too far"));
}

#[test]
fn what_the_editor_would_draw_differently_is_changed_and_reported() {
    let (size, gray) = (Size::new(2, 1), Rgba::opaque(90, 90, 90));
    let dot = flat(Size::new(1, 1), gray);
    let moved = Cel { position: Point::new(1, 0), ..dot.clone() };
    let layers = vec![
        Layer { background: true, ..layer("Sky", [dot, moved]) },
        Layer { blend: BlendMode::Add, ..layer("Glow", [flat(size, gray)]) },
    ];
    let (color_mode, pixel_aspect) = (ColorMode::Grayscale, Size::new(600, 300));
    assert_eq!(
        round_trip(&Document { layers, color_mode, pixel_aspect, ..blank(size, 2) }).1,
        [
            "palette: greyscale became RGBA, where all its blend modes export properly",
            "sprite: pixel aspect 600x300 became 2x1",
            "layer \"Sky\": linked cels that differ in place, opacity or notes unlinked",
            "layer \"Sky\": background became a plain layer",
        ]
    );
}

#[test]
fn a_document_without_layers_or_palette_gains_only_a_layer() {
    let (back, _) = round_trip(&blank(Size::new(1, 1), 1));
    assert_eq!((back.layers.len(), back.palette.len()), (1, 0));
}
