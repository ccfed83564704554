use std::time::Duration;

use pixferry::convert::Options;
use pixferry::diff::diff;
use pixferry::document::{Document, Layer, Tag};
use pixferry::{Format, Opacity, Rgba, Size};

use crate::support::{BLUE, GREEN, RED, document, project, square, through};

fn hero() -> Document {
    let mut hero = document(
        3,
        vec![square("Floor", GREEN, 0, 3), square("Body", RED, 2, 3), square("Hat", BLUE, 1, 3)],
    );
    (hero.tags, hero.palette) = (vec![Tag::new("run", 0..=2)], vec![RED, GREEN]);
    hero
}

fn changes(edit: impl FnOnce(&mut Document)) -> Vec<String> {
    let mut edited = hero();
    edit(&mut edited);
    diff(&project(&hero()), &project(&edited))
        .unwrap()
        .changes
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[test]
fn one_sprite_in_two_formats_is_equal() {
    let [aseprite, pixquare] = [Format::Aseprite, Format::Pixquare]
        .map(|format| through(&project(&hero()), format, &Options::default()).1);
    let found = diff(&aseprite, &pixquare).unwrap();
    assert!(found.is_empty(), "{:?}", found.changes);
}

#[test]
fn layers_are_followed_through_renaming_and_moving() {
    assert_eq!(
        changes(|it| it.layers[1].name = "Torso".into()),
        [r#"layer "Torso": renamed from "Body""#]
    );
    assert_eq!(
        changes(|it| it.layers[2] = square("Cape", RED, 0, 1)),
        [r#"layer "Hat": removed"#, r#"layer "Cape": added"#]
    );
    assert_eq!(changes(|it| it.layers.swap(1, 2)), [r#"layer "Body": now lies above "Hat""#]);
    let into_group =
        |it: &mut Document| it.layers[2] = Layer::group("Head", vec![it.layers[2].clone()]);
    assert_eq!(
        changes(into_group),
        [r#"layer "Head": added"#, r#"layer "Hat": moved to group "Head""#]
    );
}

#[test]
fn settings_timing_tags_and_palette_are_compared() {
    let edit = |it: &mut Document| {
        it.frames[1..].iter_mut().for_each(|frame| frame.duration = Duration::from_millis(80));
        (it.tags[0].last, it.palette[1]) = (1, BLUE);
        it.layers[0].opacity = Opacity::new(0.2);
        it.layers[1].cels.remove(&2);
    };
    assert_eq!(
        changes(edit),
        [
            "frames: duration 100 ms became 80 ms in frames 1-2",
            r#"tag "run": frames 0-2 became 0-1"#,
            "palette: colour 1: #1eb45aff became #3246d2ff",
            r#"layer "Floor": opacity 100% became 20%"#,
            r#"layer "Body": changed in frame 2"#,
        ]
    );
}

#[test]
fn changed_pixels_are_counted_and_marked() {
    let before = document(2, vec![square("Body", RED, 0, 2)]);
    let mut after = before.clone();
    after.layers[0].cels.get_mut(&1).unwrap().position.x += 1;
    let found = diff(&project(&before), &project(&after)).unwrap();
    assert_eq!(found.frames.iter().map(|frame| frame.pixels_changed).collect::<Vec<_>>(), [0, 8]);

    // One row of three panels, each 8 pixels of 40, with gaps of 8.
    let image = found.to_image().unwrap();
    assert_eq!(image.size(), Size::new(992, 336));
    let mark = |x: u32| image.pixel(664 + x * 40, 8).unwrap();
    assert_eq!([mark(1), mark(5)], [Rgba::opaque(255, 70, 90), Rgba::opaque(60, 220, 110)]);
}

#[test]
fn what_does_not_show_is_compared_too() {
    let edit = |it: &mut Document| {
        it.layers[0].locked = true;
        it.layers[1].cels.get_mut(&0).unwrap().user_data.text = "damage=9".into();
    };
    assert_eq!(
        changes(edit),
        [r#"layer "Floor": now locked"#, r#"layer "Body": changed in frame 0"#]
    );
}
