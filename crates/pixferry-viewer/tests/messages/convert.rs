use pixferry::document::{Direction, Tag};
use pixferry::{BlendMode, Opacity};
use serde_json::{Value, json};

use crate::support::{Page, each, names_in, numbers, square};

fn targets(page: &Page, key: &str) -> Vec<String> {
    let all = page.ask("targets", &json!({"source": {"key": key}}));
    let suited = all.as_array().unwrap().iter().filter(|item| item["suits"] == true);
    suited.map(|item| item["target"]["name"].as_str().unwrap().into()).collect()
}

#[test]
fn every_format_that_is_offered_can_be_written() {
    let page = Page::empty();
    page.add_as("a.aseprite", square(&[(10, 100), (20, 100)]));
    page.add("three.npy", &numbers());
    page.add("two.hex", b"ff0000\n00ff00\n");
    for (key, offered, withheld) in
        [("a.aseprite", "gif", "obj"), ("three.npy", "pixbin", "png"), ("two.hex", "gpl", "gif")]
    {
        let names = targets(&page, key);
        assert!(names.contains(&offered.into()) && !names.contains(&withheld.into()), "{names:?}");
        for name in names {
            let job = page.job(key, json!({"to": name}));
            assert!(page.ask("convert", &job)["outputs"][0]["bytes"].as_u64() > Some(0));
            page.ask("preview", &job);
        }
    }
}

#[test]
fn what_was_not_chosen_is_told() {
    let page = Page::new();
    let left_out = |job: &Value| page.ask("convert", job)["leftOut"].take();
    assert_eq!(left_out(&page.job("ferry.px", json!({"to": "aseprite"}))), json!([]));
    let mut job = page.job("ferry.px", json!({"to": "gif", "tag": "horn"}));
    assert_eq!(left_out(&job), json!(["12 of 24 frames are left out."]));
    job["source"]["hide"] = json!([page.ask("outline", &job["source"])["layers"][1]["id"]]);
    assert_eq!(left_out(&job)[1], "1 of 10 layers is left out.");
}

/// The shade of red on each side, step by step.
fn shades(page: &Page, job: &Value) -> [Vec<u8>; 2] {
    let pairing = page.ask("preview", job);
    ["before", "after"].map(|side| {
        let shade = |frame: Value| page.frame(&pairing[side], frame.as_u64().unwrap() as usize)[0];
        each(&pairing["pairs"], side).into_iter().map(shade).collect()
    })
}

#[test]
fn a_result_stays_in_step_however_its_format_counts_frames() {
    let page = Page::empty();
    let mut frames: Vec<(u8, u64)> = (1..=12).map(|shade| (shade * 10, 25)).collect();
    frames.extend([(200, 100), (200, 100), (250, 700)]);
    page.add_as("a.aseprite", square(&frames));
    let expected: Vec<u8> = frames.iter().map(|&(shade, _)| shade).collect();
    for format in
        ["gif", "apng", "webp", "png", "quad", "krita", "piskel", "openraster", "pixquare"]
    {
        let job = page.job("a.aseprite", json!({"to": format}));
        assert_eq!(shades(&page, &job), [expected.clone(), expected.clone()], "{format}");
    }
    assert_eq!(page.ask("preview", &page.job("a.aseprite", json!({"to": "html"}))), Value::Null);
}

#[test]
fn a_result_is_compared_in_the_order_of_its_tag() {
    let (page, mut document) = (Page::empty(), square(&[(1, 100), (2, 100), (3, 100), (4, 100)]));
    document.tags.push(Tag::new("swing", 1..=3));
    document.tags[0].direction = Direction::PingPong;
    page.add_as("a.aseprite", document);
    let job = page.job("a.aseprite", json!({"to": "apng", "tag": "swing", "scale": 3}));
    assert_eq!(shades(&page, &job), [[2, 3, 4, 3]; 2]);
    assert_eq!(page.ask("outline", &page.ask("preview", &job)["before"])["width"], 6);
}

#[test]
fn keeping_the_look_is_offered_only_where_it_helps() {
    let (page, mut document) = (Page::empty(), square(&[(200, 100)]));
    let mut shadow = square(&[(90, 100)]).layers.remove(0);
    (shadow.blend, shadow.opacity) = (BlendMode::Difference, Opacity::FULL);
    document.layers.push(shadow);
    page.add_as("a.aseprite", document);
    for (keep, changed, helps) in [("layers", 4, true), ("look", 0, false)] {
        let job = page.job("a.aseprite", json!({"to": "piskel", "keep": keep}));
        assert_eq!(page.ask("convert", &job)["keepLookHelps"], helps);
        assert_eq!(each(&page.ask("preview", &job)["pairs"], "pixels_changed"), [changed]);
    }
}

#[test]
fn several_outputs_are_a_zip_in_which_none_replaces_another() {
    let page = Page::empty();
    page.add_as("art/a.px", square(&[(1, 100), (2, 100)]));
    page.add_as("art/a_0.px", square(&[(3, 100)]));
    page.add_as("art/sub/{b}.aseprite", square(&[(4, 100)]));
    let download = |keys: &[&str]| {
        let sources: Vec<Value> = keys.iter().map(|key| json!({"key": key})).collect();
        let batch = page.ask("batch", &json!({"sources": sources, "options": {"to": "png"}}));
        page.fetch("download-converted", &json!({"jobs": batch["jobs"]}))
    };
    let (name, bytes) = download(&["art/a_0.px"]);
    assert!(name == "a_0.png" && bytes.starts_with(b"\x89PNG"));
    let (name, bytes) = download(&["art/a.px"]);
    assert_eq!(json!([name, names_in(bytes)]), json!(["a.zip", ["a_0.png", "a_1.png"]]));
    let (_, bytes) = download(&["art/a.px", "art/a_0.px", "art/sub/{b}.aseprite"]);
    assert_eq!(names_in(bytes), ["a-px_0.png", "a-px_1.png", "a_0-px.png", "sub/{b}-aseprite.png"]);
}

#[test]
fn the_command_is_as_short_as_one_would_type_it() {
    let page = Page::new();
    let command = |key: &str, options: Value| {
        page.ask("batch", &json!({"sources": [{"key": key}], "options": options}))["command"].take()
    };
    assert_eq!(
        command("ferry.px", json!({"to": "gif", "scale": 4, "keep": "layers", "trim": false})),
        "pixferry convert ferry.px ferry.gif --scale 4"
    );
    assert_eq!(
        command("ferry.px", json!({"to": "pixquare"})),
        "pixferry convert ferry.px converted/ferry.px"
    );
    assert_eq!(
        command("my ferry.px", json!({"to": "palette-png"})),
        r#"pixferry convert "my ferry.px" "my ferry.png" --to palette-png"#
    );
}
