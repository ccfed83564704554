use serde_json::json;

use crate::support::{FERRY, Page, each, names_in, numbers, square, written};

#[test]
fn a_sheet_passes_over_what_cannot_be_drawn_and_says_so() {
    let page = Page::empty();
    page.add_as("a.aseprite", square(&[(10, 100), (20, 100)]));
    page.add("cut.px", &FERRY[..200]);
    page.add("three.npy", &numbers());
    // Only the packed pixels are spoilt, so it still opens.
    let mut garbled = written("a.aseprite", square(&[(30, 100)])).remove(0).bytes;
    let zlib = garbled.windows(2).rposition(|pair| pair == b"\x78\x9C").unwrap();
    garbled[zlib + 2] = 0xFF;
    page.add("garbled.aseprite", &garbled);
    assert_eq!(page.ask("summary", &json!({"key": "garbled.aseprite"}))["state"], "picture");

    let sources: Vec<_> = page.keys().iter().map(|key| json!({"key": key})).collect();
    let order = json!({"sources": sources, "options": {"preset": "godot", "layout": "horizontal"}});
    let sheet = page.ask("sheet", &order);
    assert_eq!(each(&sheet["skipped"], "key"), ["cut.px", "garbled.aseprite", "three.npy"]);
    assert_eq!(
        sheet["command"],
        "pixferry sheet a.aseprite -o a-sheet.png --preset godot --layout horizontal"
    );
    let row: Vec<u8> =
        page.frame(&sheet["pages"][0]["source"], 0).into_iter().step_by(4).take(4).collect();
    assert_eq!(row, [10, 10, 20, 20]);
    assert!(sheet["data"][0]["text"].as_str().unwrap().contains("SpriteFrames"));
    assert_eq!(names_in(page.fetch("download-sheet", &order).1), ["a-sheet.png", "a-sheet.tres"]);
}

#[test]
fn a_sheet_of_nothing_fails_with_the_reason() {
    let page = Page::empty();
    page.add("three.npy", &numbers());
    let error = page.error("sheet", &json!({"sources": [{"key": "three.npy"}], "options": {}}));
    assert!(error.starts_with("three.npy: ") && error.contains("no picture"), "{error}");
}

#[test]
fn a_comparison_pairs_the_frames_that_both_have() {
    let page = Page::empty();
    page.add_as("a.aseprite", square(&[(10, 100), (20, 100)]));
    page.add_as("b.px", square(&[(10, 100), (25, 100), (30, 100)]));
    let found =
        page.ask("compare", &json!({"before": {"key": "a.aseprite"}, "after": {"key": "b.px"}}));
    assert_eq!(json!(each(&found["pairs"], "before")), json!([0, 1, null]));
    assert_eq!(each(&found["pairs"], "max_difference"), [0, 5, 0]);
    assert_eq!(["before", "after"].map(|side| page.frame(&found[side], 1)[0]), [20, 25]);
    assert!(found["equal"] == false && found["changes"][0]["message"].is_string(), "{found}");
    assert_eq!(found["command"], "pixferry diff a.aseprite b.px");
}
