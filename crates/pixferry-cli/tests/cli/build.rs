use std::io::{BufRead, BufReader};
use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use crate::support::{Background, Scratch, ferry};

const CONFIG: &str = r#"version = 1

[[export]]
input = "art/**/*.px"
output = "out/{dir}/{name}.gif"
tag = "sail"
exclude-layer = ["Gulls", "Stars"]

[[sheet]]
input = ["art/a.px"]
output = "out/atlas.png"
data = "out/atlas.json"
frames = "0-3"
trim = true
"#;

fn studio() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("pixferry.toml", CONFIG);
    for name in ["art/a.px", "art/boats/b.px"] {
        scratch.write(name, scratch.read("ferry.px"));
    }
    scratch
}

fn save_without_waves(scratch: &Scratch, name: &str) {
    let mut document = ferry();
    document.layers.pop();
    document.save(scratch.path(name)).unwrap();
}

#[test]
fn a_build_writes_what_the_command_line_would() {
    let scratch = studio();
    scratch.ok("build");
    assert_eq!(scratch.files("out"), ["a.gif", "atlas.json", "atlas.png", "boats/b.gif"]);
    assert!(scratch.read("out/a.gif") == scratch.ok("convert ferry.px - --to gif --tag sail --exclude-layer Gulls --exclude-layer Stars").stdout);
}

#[test]
fn only_what_changed_is_written() {
    let scratch = studio();
    scratch.ok("build");
    assert_eq!(scratch.ok("build").stderr, "0 files written, 4 up to date\n");
    save_without_waves(&scratch, "art/boats/b.px");
    assert!(scratch.ok("build").stderr.ends_with("b.gif\n1 file written, 3 up to date\n"));
    scratch.write("pixferry.toml", CONFIG.replace("sail", "horn"));
    assert!(scratch.ok("build").stderr.ends_with("2 files written, 2 up to date\n"));
    scratch.write("out/atlas.json", "edited");
    assert!(scratch.ok("build").stderr.ends_with("atlas.json\n1 file written, 3 up to date\n"));
}

#[test]
fn an_output_with_the_same_bytes_is_not_touched() {
    let scratch = studio();
    scratch.ok("build");
    let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    std::fs::File::options()
        .write(true)
        .open(scratch.path("out/a.gif"))
        .unwrap()
        .set_modified(long_ago)
        .unwrap();
    std::fs::remove_file(scratch.path(".pixferry-cache")).unwrap();
    scratch.ok("build");
    assert_eq!(scratch.path("out/a.gif").metadata().unwrap().modified().unwrap(), long_ago);
}

#[test]
fn a_changed_texture_rebuilds_its_quad() {
    let scratch = Scratch::new();
    scratch.ok("convert ferry.px art/ferry.quad --frame 0");
    scratch.write(
        "pixferry.toml",
        "[[export]]\ninput = 'art/*.quad'\noutput = '{name}.png'\nframe = 0",
    );
    scratch.ok("build");
    scratch.ok("convert art/ferry.0.png art/ferry.0.png --background white --force");
    assert_eq!(scratch.run("build --check").exits(1).text(), "ferry.png\n");
}

#[test]
fn check_and_dry_run_write_nothing() {
    let scratch = studio();
    let before = scratch.files("");
    assert_eq!(scratch.run("build --check").exits(1).text().lines().count(), 4);
    assert_eq!(scratch.ok("build --dry-run").text().lines().count(), 4);
    assert_eq!(scratch.files(""), before);
    scratch.ok("build");
    scratch.ok("build --check");
}

#[test]
fn mistakes_in_the_list_name_their_line() {
    let scratch = studio();
    let refusal = |from: &str, to: &str| {
        scratch.write("pixferry.toml", CONFIG.replace(from, to));
        scratch.error("build")
    };
    assert_eq!(
        refusal("exclude-layer", "exclude_layers"),
        "pixferry.toml: line 7: there is no key `exclude_layers`; did you mean `exclude-layer`?"
    );
    assert_eq!(
        refusal("trim = true", "trim = 'yes'"),
        "pixferry.toml: line 14: `trim` takes true or false"
    );
    assert!(refusal("0-3", "3-0").starts_with("pixferry.toml: line 13: invalid value '3-0'"));
    assert!(
        refusal("version = 1", "version = 2")
            .starts_with("pixferry.toml: line 1: this release reads version 1")
    );
    assert!(refusal("{dir}/{name}", "same").contains("would both be written to"));
    assert!(!scratch.path("out").exists());
}

#[test]
fn the_list_may_be_saved_as_windows_does() {
    let scratch = studio();
    let text = format!("\u{feff}{}", CONFIG.replace('\n', "\r\n"));
    scratch.write(
        "pixferry.toml",
        text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
    );
    assert_eq!(scratch.ok("build --dry-run").text().lines().count(), 4);
}

#[test]
fn init_writes_a_list_that_builds_with_every_example_in_it() {
    let scratch = Scratch::new();
    scratch.ok("convert ferry.px art/ferry.aseprite --frames 0-1");
    scratch.ok("init");
    assert!(scratch.error("init").contains("exists already"));
    scratch.ok("build");
    assert!(
        scratch.path("build/art/ferry_1.png").exists()
            && scratch.path("build/ferry_23.png").exists()
    );

    std::fs::remove_file(scratch.path("ferry.px")).unwrap();
    scratch.ok("init --force");
    let list = String::from_utf8(scratch.read("pixferry.toml")).unwrap();
    let is_example = |line: &&str| line.contains(" = ") || line.ends_with("]]");
    let enabled: Vec<&str> = list
        .lines()
        .map(|line| line.strip_prefix("# ").filter(is_example).unwrap_or(line))
        .collect();
    scratch.write("pixferry.toml", enabled.join("\n"));
    scratch.ok("build");
    assert!(scratch.path("build/atlas.json").exists());
}

#[test]
fn watching_rides_out_a_half_written_file() {
    let scratch = studio();
    let mut watcher = Background(scratch.command("build --watch").spawn().unwrap());
    let (sender, lines) = mpsc::channel();
    let stderr = BufReader::new(watcher.0.stderr.take().unwrap());
    std::thread::spawn(move || {
        stderr.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    let wait_for = |wanted: &str| {
        while !lines.recv_timeout(Duration::from_secs(60)).unwrap().contains(wanted) {}
    };
    wait_for("watching");

    let earlier = scratch.read("out/boats/b.gif");
    scratch.write("art/boats/b.px", &scratch.read("ferry.px")[..300]);
    wait_for("error");
    assert!(scratch.read("out/boats/b.gif") == earlier);
    save_without_waves(&scratch, "art/boats/b.px");
    wait_for("wrote");
    assert!(scratch.read("out/boats/b.gif") != earlier);
}

#[test]
fn outputs_beside_the_art_are_neither_inputs_nor_hide_any() {
    let scratch = studio();
    scratch
        .write("pixferry.toml", "[[export]]\ninput = 'art'\noutput = 'art/boats/{name}-{tag}.gif'");
    scratch.ok("build");
    assert_eq!(scratch.ok("build").stderr, "0 files written, 4 up to date\n");
}

#[test]
fn an_input_that_does_not_open_is_not_replaced() {
    let scratch = studio();
    scratch.write("art/cut.px", "half");
    scratch.write("pixferry.toml", "[[export]]\ninput = 'art/*.px'\noutput = 'art/cut.px'");
    assert!(scratch.error("build").ends_with("would replace an input"));
    assert_eq!(scratch.read("art/cut.px"), b"half");
}
