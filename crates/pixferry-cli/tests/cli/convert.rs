use pixferry::{BlendMode, Format, Size, Sprite};
use serde_json::json;

use crate::support::{Scratch, ferry};

#[test]
fn a_tag_becomes_an_enlarged_animation() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.ok("convert --scale 2 ferry.px --tag horn out.GIF").stderr,
        "wrote out.GIF\n"
    );
    let gif = pixferry::open(scratch.path("out.GIF")).unwrap();
    assert_eq!(
        (gif.format(), gif.outline().size, gif.outline().frame_count()),
        (Some(Format::Gif), Size::new(192, 128), 12)
    );
}

#[test]
fn several_frames_become_numbered_files() {
    let scratch = Scratch::new();
    scratch.ok("convert ferry.px plain/f.png --frames 9-10");
    assert_eq!(scratch.files("plain"), ["f_09.png", "f_10.png"]);
    scratch.ok("convert ferry.px named/{tag}/{name}-{layer}-{frame}.png --frame 0 --layer Boat");
    assert_eq!(scratch.files("named"), ["horn/ferry-Boat-12.png", "sail/ferry-Boat-0.png"]);
}

#[test]
fn each_mistake_is_one_line_and_leaves_the_earlier_output() {
    let scratch = Scratch::new();
    scratch.write("out.gif", "earlier");
    scratch.write("notes.txt", "just some words");
    scratch.write("cut.px", &scratch.read("ferry.px")[..500]);
    assert!(scratch.error("convert missing.px out.gif").starts_with("missing.px: cannot read: "));
    assert_eq!(
        scratch.error("convert notes.txt out.gif"),
        "notes.txt: not in any format that pixferry reads"
    );
    assert!(scratch.error("convert cut.px out.gif").starts_with("cut.px: Pixquare: byte "));
    assert_eq!(
        scratch.error("convert ferry.px out.gif --tag swim"),
        r#"ferry.px: there is no tag "swim"; its tags: "sail", "horn""#
    );
    assert!(scratch.error("convert ferry.px out.gif --layer Anchor").contains(r#""Ferry/Boat""#));
    assert!(
        scratch
            .error("convert ferry.px out.xyz")
            .starts_with("out.xyz: the extension names no format")
    );
    assert!(
        scratch
            .error("convert ferry.px out.gif --max-memory 20K")
            .ends_with("the memory limit is 20480; raise it with --max-memory")
    );
    assert_eq!(scratch.read("out.gif"), b"earlier");
    assert_eq!(scratch.files(""), ["cut.px", "ferry.px", "notes.txt", "out.gif"]);
}

#[test]
fn an_input_is_replaced_only_by_force() {
    let scratch = Scratch::new();
    let original = scratch.read("ferry.px");
    assert!(
        scratch
            .error("convert ferry.px ./ferry.px --frame 0")
            .ends_with("pass --force to allow that")
    );
    scratch.write("other.px", &original);
    assert!(scratch.error("convert other.px ferry.px --to gif").contains("use --out-dir"));
    assert_eq!(scratch.read("ferry.px"), original);
    scratch.ok("convert ferry.px ferry.px --frame 0 --force");
    assert_eq!(scratch.ok("info ferry.px --json").json()["frames"], 1);
}

#[test]
fn a_batch_keeps_subfolders_and_goes_on_past_a_bad_file() {
    let scratch = Scratch::new();
    for name in ["art/a b.px", "art/{tag}/船.PX"] {
        scratch.write(name, scratch.read("ferry.px"));
    }
    scratch.write("art/bad.px", "nonsense");
    let run = scratch.run("convert art --to webp --out-dir out").exits(2);
    assert!(
        run.stderr.contains("bad.px")
            && run
                .stderr
                .replace('\\', "/")
                .ends_with("converted 2 of 3 inputs, and wrote 2 files; 1 failed: art/bad.px\n"),
        "{}",
        run.stderr
    );
    assert_eq!(scratch.files("out"), ["a b.webp", "{tag}/船.webp"]);
}

#[test]
fn a_batch_with_clashing_names_writes_nothing() {
    let scratch = Scratch::new();
    scratch.ok("convert ferry.px ferry.aseprite");
    scratch.write("first.px", scratch.read("ferry.px"));
    let refusal = scratch.error("convert first.px ferry.px ferry.aseprite --to gif --out-dir out");
    assert!(refusal.starts_with("ferry.px and ferry.aseprite would both be written to out"));
    assert!(!scratch.path("out").exists());
}

#[test]
fn losses_are_reported_and_strict_refuses_them() {
    let scratch = Scratch::new();
    let mut document = ferry();
    document.layers[1].blend = BlendMode::Subtract;
    document.save(scratch.path("dark.aseprite")).unwrap();

    let refused = scratch.run("convert dark.aseprite dark.px --strict").exits(1);
    assert!(
        refused.stderr.contains(r#"layer "Gulls": blend mode subtract became normal"#)
            && refused.stderr.contains("--keep look")
    );
    assert!(!scratch.path("dark.px").exists());

    let report = scratch.ok("convert dark.aseprite dark.px --json --keep look").json();
    assert_eq!(report["outputs"], json!(["dark.px"]));
    assert_eq!(report["picture"], json!({"max_difference": 0, "pixels_changed": 0}));
    assert_eq!(
        (&report["losses"][0]["kind"], &report["losses"][0]["where"]),
        (&json!("merged"), &json!(r#"layer "Sky to Gulls""#))
    );
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let scratch = Scratch::new();
    scratch.ok("convert ferry.px file.png --frame 3");
    assert_eq!(
        scratch.pipe(&scratch.read("ferry.px"), "convert - - --to png --frame 3").exits(0).stdout,
        scratch.read("file.png")
    );
    assert!(
        scratch.error("convert ferry.px - --to png").starts_with("standard output takes one file")
    );
}

#[test]
fn the_thread_count_does_not_change_a_byte() {
    let scratch = Scratch::new();
    for format in ["gif", "apng", "webp", "px", "pxo", "aseprite", "kpix", "pixb"] {
        let [one, four] = [1, 4].map(|threads| {
            scratch.ok(&format!("convert ferry.px - --to {format} --scale 2 -j {threads}")).stdout
        });
        assert!(one == four, "{format}");
    }
}

#[test]
fn a_second_run_does_not_take_the_first_ones_outputs_for_art() {
    let scratch = Scratch::new();
    for line in [
        "convert . --to png --out-dir . --frames 0-1",
        "convert . out/{name}.aseprite",
        "sheet . -o atlas.png",
    ] {
        // The second run may first name what it passes over.
        let (first, second) = (scratch.ok(line).stderr, scratch.ok(line).stderr);
        assert_eq!(first.lines().last(), second.lines().last(), "{line}");
    }
}

#[test]
fn a_batch_goes_on_past_an_empty_folder() {
    let scratch = Scratch::new();
    scratch.write("empty/notes.txt", "");
    let run = scratch.run("convert empty ferry.px --to gif --out-dir out").exits(2);
    assert!(run.stderr.contains("empty: the folder holds no sprite files"));
    assert_eq!(scratch.files("out"), ["ferry.gif"]);
}

#[test]
fn a_stray_argument_does_not_turn_art_into_a_png() {
    let scratch = Scratch::new();
    scratch.write("other.px", "art");
    for line in
        ["thumbnail ferry.px", "diff ferry.px ferry.px --image", "sheet ferry.px -o a.png --data"]
    {
        assert!(scratch.error(&format!("{line} other.px")).contains("would be replaced"));
    }
    assert_eq!(scratch.read("other.px"), b"art");
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_address_space_lowers_the_memory_limit() {
    let scratch = Scratch::new();
    let script = r#"ulimit -v 2097152; "$0" convert ferry.px huge.gif --frame 0 --scale 200"#;
    let mut shell = std::process::Command::new("sh");
    let output = shell
        .args(["-c", script, env!("CARGO_BIN_EXE_pixferry")])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("the memory limit is 715827882"));
}
