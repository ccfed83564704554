use pixferry::document::{Document, Layer, Tag};
use pixferry::{Clip, Rgba, Selection, Size, Sprite};

use crate::support::{BLUE, GREEN, RED, document, project, square};

fn hero() -> Document {
    let mut hidden = square("Sketch", BLUE, 0, 3);
    hidden.visible = false;
    let mut hero = document(
        3,
        vec![
            square("Floor", GREEN, 0, 3),
            Layer::group("Hero", vec![square("Body", RED, 2, 3), hidden]),
        ],
    );
    hero.tags = vec![Tag::new("idle", 0..=0), Tag::new("run", 1..=2)];
    hero
}

fn select(change: impl FnOnce(&mut Selection)) -> pixferry::Result<Vec<Clip>> {
    let mut selection = Selection::default();
    change(&mut selection);
    project(&hero()).select(&selection)
}

/// The first frame's colour where all three squares overlap, and where only the floor and the sketch do.
fn probe(clip: &Clip) -> [Rgba; 2] {
    let image = clip.draw(0).unwrap();
    [3, 0].map(|at| image.pixel(at, at).unwrap())
}

#[test]
fn a_hidden_layer_shows_when_named_but_not_through_a_wildcard() {
    let shown = |pattern: &str| {
        probe(&select(|selection| selection.layers = vec![pattern.into()]).unwrap()[0])
    };
    assert_eq!(shown("Hero"), [RED, Rgba::CLEAR]);
    assert_eq!(shown("Hero/*"), [RED, Rgba::CLEAR]);
    assert_eq!(shown("Sketch"), [BLUE, BLUE]);
    assert_eq!(probe(&select(|selection| selection.hidden = true).unwrap()[0]), [BLUE, BLUE]);
}

#[test]
fn splitting_gives_a_clip_for_each_tag_and_visible_layer() {
    let clips =
        select(|selection| (selection.split_layers, selection.split_tags) = (true, true)).unwrap();
    let names: Vec<_> = clips
        .iter()
        .map(|clip| (clip.tag().unwrap().name.as_str(), clip.layer().unwrap()))
        .collect();
    assert_eq!(names, [("idle", "Floor"), ("idle", "Body"), ("run", "Floor"), ("run", "Body")]);
    assert_eq!(probe(&clips[0]), [GREEN, GREEN]);
}

#[test]
fn trimming_spans_all_chosen_frames_and_comes_before_the_background() {
    let clips = select(|selection| {
        (selection.tag, selection.trim, selection.background) =
            (Some("run".into()), true, Some(BLUE));
    });
    let image = clips.unwrap()[0].draw(0).unwrap();
    assert_eq!(image.size(), Size::new(7, 6));
    assert_eq!([image.pixel(0, 0), image.pixel(6, 0)], [Some(GREEN), Some(BLUE)]);
}

#[test]
fn what_does_not_exist_is_refused_with_what_does() {
    let refusal = |change: fn(&mut Selection)| select(change).unwrap_err().to_string();
    assert_eq!(
        refusal(|it| it.tag = Some("walk".into())),
        r#"there is no tag "walk"; its tags: "idle", "run""#
    );
    assert_eq!(
        refusal(|it| it.layers = vec!["Hat".into()]),
        r#"no layer matches "Hat"; its layers: "Floor", "Hero", "Hero/Body", "Hero/Sketch""#
    );
    assert_eq!(
        refusal(|it| it.layers = vec!["Sk*".into()]),
        r#"only hidden layers match "Sk*"; name one in full, or ask for hidden layers too"#
    );
    assert_eq!(refusal(|it| it.frames = Some(3..=3)), "there is no frame 3: the frames are 0 to 2");
}
