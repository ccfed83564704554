use pixferry::{LayerId, Project, Sprite, Visibility};
use serde_json::json;

use crate::support::{FERRY, Page, each, numbers, split, square, written};

#[test]
fn a_summary_tells_pictures_data_and_damage_apart() {
    let page = Page::new();
    page.add("cut.px", &FERRY[..200]);
    page.add("two.hex", b"ff0000\n00ff00\n");
    page.add("three.npy", &numbers());
    let [cut, ferry, palette, data] = ["cut.px", "ferry.px", "two.hex", "three.npy"]
        .map(|key| page.ask("summary", &json!({"key": key})));
    assert_eq!(
        json!([ferry["state"], ferry["frames"], ferry["tags"]]),
        json!(["picture", 24, ["sail", "horn"]])
    );
    assert_eq!([&palette["state"], &palette["holds"]], ["picture", "2 colours"]);
    assert_eq!([&data["state"], &data["holds"]], ["data", "1 block"]);
    assert_eq!(cut["state"], "damaged");
    assert!(cut["error"].as_str().unwrap().starts_with("cut.px: "), "{cut}");
}

#[test]
fn frames_are_the_librarys_with_layers_switched() {
    let ferry = Project::from_bytes(FERRY, &Default::default()).unwrap();
    let LayerId(id) = ferry.outline().layers[0].id;
    let drawn = ferry.draw_with(5, Visibility::default().set(LayerId(id), false)).unwrap();
    assert!(drawn != ferry.draw(5).unwrap());
    assert!(Page::new().frame(&json!({"key": "ferry.px", "hide": [id]}), 5) == drawn.as_bytes());
}

#[test]
fn a_quad_finds_a_texture_that_comes_later() {
    for name in ["art/hero.quad", "walk.1.quad"] {
        let (page, source) = (Page::empty(), json!({"key": name}));
        let outputs = written(name, square(&[(200, 100)]));
        let found = || each(&page.ask("outline", &source)["textures"], "found");
        page.add(name, &outputs[0].bytes);
        let revision = page.ask("revision", &source);
        assert_eq!(found(), [false]);
        page.add(&outputs[1].path.to_string_lossy(), &outputs[1].bytes);
        assert_eq!(found(), [true]);
        assert_eq!(page.frame(&source, 0)[..4], [200, 0, 0, 255]);
        assert_eq!(page.keys(), [name]);
        assert_ne!(page.ask("revision", &source), revision);
    }
}

#[test]
fn a_file_replaces_its_namesake_until_all_are_cleared() {
    let (page, source) = (Page::empty(), json!({"key": "a.aseprite"}));
    for shade in [1, 2] {
        page.add_as("a.aseprite", square(&[(shade, 100)]));
        assert_eq!(page.frame(&source, 0)[0], shade);
    }
    page.ask("clear", &json!({}));
    assert_eq!(page.error("outline", &source), "a.aseprite: there is no such file");
}

#[test]
fn what_is_no_art_is_refused_with_the_reason() {
    let page = Page::empty();
    let files = json!([
        ["a/b.px", 1],
        ["b", 1],
        ["a/.git/b.px", 1],
        ["a/b.mp4", 1],
        ["../b.px", 1],
        ["b.px", 1u64 << 40]
    ]);
    let refusals = page.ask("admit", &json!({"files": files}));
    let is_refused: Vec<bool> =
        refusals.as_array().unwrap().iter().map(|why| why.is_string()).collect();
    assert_eq!(is_refused, [false, false, true, true, true, true]);
    let (reply, _) = page.send("add", &json!({"path": "photo.jpg"}), b"\xFF\xD8\xFF\xE0");
    assert_eq!(reply["error"], "this is a JPEG image, which pixferry does not read");
    assert!(
        page.send("add", &json!({"path": "a/notes.txt"}), b"Draw the hat.").0["error"].is_string()
    );
    page.add("no extension", FERRY);
    assert_eq!(page.keys(), ["no extension"]);
}

#[test]
fn no_option_names_a_file_or_lifts_a_limit() {
    let page = Page::new();
    let refused = |name: &str| format!("the page cannot set the option {name:?} here");
    for name in ["link", "sheet-data", "max-memory"] {
        assert_eq!(
            page.error("outline", &json!({"key": "ferry.px", "open": {name: "1"}})),
            refused(name)
        );
    }
    for name in ["palette", "fit-palette", "data", "max-side", "misspelt"] {
        let order = json!({"sources": [{"key": "ferry.px"}], "options": {name: "other.hex"}});
        assert_eq!(
            [page.error("batch", &order), page.error("sheet", &order)],
            [refused(name), refused(name)]
        );
    }
}

#[test]
fn a_broken_message_gets_an_error() {
    for message in [&b""[..], b"\x01", b"\xFF\xFF\xFF\xFF", b"{}\x02\0\0\0"] {
        let (reply, _) = split(Page::empty().0.answer(message.into()));
        assert!(reply["error"].as_str().unwrap().starts_with("the request is "), "{reply}");
    }
}
