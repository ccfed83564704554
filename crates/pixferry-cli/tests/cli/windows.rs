//! What only Windows has: backslashes, drives, wildcards that no shell expands, and files that cannot be replaced.

#![cfg(windows)]

use std::fs::{self, File};
use std::os::windows::fs::OpenOptionsExt;
use std::time::Duration;

use pixferry::document::Tag;

use crate::support::{Listener, Scratch, dot};

const FILE_SHARE_READ: u32 = 1;

/// Opens a file as many programs do, so that nobody can replace it.
fn hold(scratch: &Scratch, name: &str) -> File {
    File::options().read(true).share_mode(FILE_SHARE_READ).open(scratch.path(name)).unwrap()
}

/// The scratch folder from its drive on, as one word of a command.
fn with_drive(scratch: &Scratch) -> String {
    let folder = scratch.path("").display().to_string();
    assert_eq!(&folder[1..3], r":\");
    folder.trim_end_matches('\\').replace(' ', "+")
}

#[test]
fn every_spelling_of_a_path_leads_to_the_same_files() {
    let scratch = Scratch::empty();
    scratch.dot("art/a.px", 2, 1);
    let full = with_drive(&scratch);
    let folders = [".", &full, &full.replace('\\', "/"), &full[2..], &format!(r"\\?\{full}")];
    let starts = folders.map(|folder| format!(r"{folder}\"));
    for (number, start) in starts.iter().map(String::as_str).chain([&full[..2]]).enumerate() {
        scratch.ok(&format!(r"convert {start}art\a.px {start}{number}\{{name}}\{{frame}}.png"));
        assert_eq!(scratch.files(&number.to_string()), ["a/0.png", "a/1.png"], "{start}");
    }
}

#[test]
fn a_folder_on_a_drive_does_not_take_in_its_own_results() {
    let scratch = Scratch::empty();
    scratch.dot("art/boats/a.px", 1, 1);
    let art = format!(r"{}\art", with_drive(&scratch));
    for _ in 0..2 {
        scratch.ok(&format!(r"convert {art}\ --to gif --out-dir {art}\out"));
        assert_eq!(scratch.files("art"), ["boats/a.px", "out/boats/a.gif"]);
    }
}

#[test]
fn an_input_is_not_replaced_under_another_spelling() {
    let scratch = Scratch::empty();
    scratch.dot("a.px", 1, 1);
    let old = scratch.read("a.px");
    scratch.error(&format!(r"convert a.px {}\A.PX --scale 2", with_drive(&scratch)));
    assert_eq!(scratch.read("a.px"), old);
}

#[test]
fn long_paths_and_any_letters_work() {
    let scratch = Scratch::empty();
    let folder = vec!["\u{8239}\u{e9}\u{1f6a2}".repeat(20); 4].join("/");
    scratch.dot(&format!("{folder}/a.px"), 1, 1);
    scratch.ok(&format!("convert {folder}/a.px {folder}/b.px"));
    scratch.ok(&format!("convert {folder}/a.px {folder}/b.px --scale 2"));
    assert_eq!(scratch.files(&folder), ["a.px", "b.px", "b.px.~1~"]);
}

#[test]
fn the_command_expands_wildcards_itself() {
    let scratch = Scratch::empty();
    for name in ["art/a.px", "art/B.PX", "art/c.gif"] {
        scratch.dot(name, 1, 1);
    }
    scratch.ok(r"convert art\*.px --to png --out-dir out");
    assert_eq!(scratch.files("out"), ["B.png", "a.png"]);
    assert!(scratch.ok(r"check a?t\*.px").stderr.contains("checked 2 files"));
    assert_eq!(scratch.ok(r"info art\* --json").text().matches("\"file\"").count(), 3);
    scratch.ok(r"sheet art\*.px -o atlas.png");
    assert_eq!(scratch.error(r"info art\*.kpix"), r"art\*.kpix: no file matches");
    assert!(scratch.error(r"convert art\a.px *.gif").contains("cannot hold wildcards"));
}

#[test]
fn a_file_that_is_open_elsewhere_fails_the_batch_before_any_is_replaced() {
    let scratch = Scratch::empty();
    scratch.dot("a.px", 2, 1);
    scratch.write("out/0.png", "old");
    scratch.write("out/1.png", "old");
    let _held = hold(&scratch, "out/1.png");
    let said = scratch.error(r"convert a.px out\{frame}.png");
    assert!(said.contains(r"out\1.png") && said.contains("another program has"), "{said}");
    assert_eq!(scratch.files("out"), ["0.png", "1.png"]);
    assert_eq!(scratch.read("out/0.png"), b"old");
}

#[test]
fn a_file_that_is_open_for_a_moment_is_replaced() {
    let scratch = Scratch::empty();
    scratch.write("a.png", "old");
    let held = hold(&scratch, "a.png");
    let closer = std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(100));
        drop(held);
    });
    dot(1, 1).save(scratch.path("a.png")).unwrap();
    closer.join().unwrap();
    assert!(scratch.read("a.png").starts_with(b"\x89PNG"));
}

#[test]
fn a_read_only_project_stays_and_gets_no_copy() {
    let scratch = Scratch::empty();
    scratch.dot("a.px", 1, 1);
    scratch.dot("b.px", 1, 2);
    let mut permissions = fs::metadata(scratch.path("b.px")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(scratch.path("b.px"), permissions).unwrap();
    let old = scratch.read("b.px");
    assert!(scratch.error("convert a.px b.px").contains("read-only"));
    assert_eq!(scratch.files(""), ["a.px", "b.px"]);
    assert_eq!(scratch.read("b.px"), old);
}

#[test]
fn nul_swallows_an_output_and_is_gits_missing_file() {
    let scratch = Scratch::empty();
    scratch.dot("a.px", 1, 1);
    scratch.ok("convert a.px NUL --to gif");
    assert_eq!(scratch.files(""), ["a.px"]);
    assert_eq!(
        scratch.run("diff nul a.px").exits(1).stdout,
        scratch.run("diff /dev/null a.px").stdout
    );
}

#[test]
fn names_from_the_art_are_made_possible() {
    let scratch = Scratch::empty();
    let mut document = dot(1, 1);
    document.tags.extend(["aux", "D: idle?"].map(|name| Tag::new(name, 0..=0)));
    document.save(scratch.path("a.aseprite")).unwrap();
    for line in ["convert a.aseprite {tag}.gif", "-b a.aseprite --save-as {tag}.gif"] {
        assert!(scratch.ok(line).stderr.contains("Windows cannot have this name"), "{line}");
        assert_eq!(scratch.files(""), ["D_ idle_.gif", "a.aseprite", "aux_.gif"], "{line}");
        scratch.remove("D_ idle_.gif");
        scratch.remove("aux_.gif");
    }
}

#[test]
fn a_list_with_backslashes_and_a_drive_is_built_and_watched() {
    let scratch = Scratch::empty();
    scratch.dot("art/boats/a.px", 1, 1);
    let input = scratch.path(r"art\**\*.px");
    let list = format!(
        "[[export]]\r\ninput = '{}'\r\noutput = 'out\\{{dir}}\\{{name}}.png'",
        input.display()
    );
    scratch.write("pixferry.toml", list);
    let watcher = Listener::start(scratch.command("build --watch"));
    watcher.until("watching");
    let earlier = scratch.read("out/boats/a.png");
    scratch.dot("art/boats/a.px", 1, 2);
    watcher.until("wrote");
    assert_ne!(scratch.read("out/boats/a.png"), earlier);
    drop(watcher);
    scratch.ok("build --check");
}
