//! Tests that cross the formats. Pillow judges the same files in the interoperability tests.

mod exports;
mod inputs;
mod optimized;

use std::time::Duration;

use super::patch::{Blend, Disposal, Patch};
use super::player::Player;
use super::*;
use crate::bytes::Put;
use crate::convert::convert;
use crate::document::{Cel, ColorMode, Direction, Document, Layer, Tag};
use crate::limits::Budget;
use crate::pixels::png as still;
use crate::pixels::simd::at_every_level;
use crate::project::testing::tight_limits;
use crate::{
    ErrorKind, Image, Limit, Limits, Loss, OpenOptions, Point, Project, Result, Rgba, Size, Sprite,
};

const ANIMATED: [&str; 3] = ["a.apng", "a.gif", "a.webp"];
const RED: Rgba = Rgba::opaque(255, 0, 0);
const BLUE: Rgba = Rgba::opaque(0, 0, 255);

fn shade(number: u32, alpha: u8) -> Rgba {
    Rgba::new((number * 37) as u8, (number / 256 * 50 + number / 7) as u8, number as u8, alpha)
}

/// Blotches that come and go on a clear canvas, with some frames repeated.
fn blotches(seed: u64, size: Size, colors: u32, alphas: &[u8]) -> Vec<Image> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut canvas = Image::new(size).unwrap();
    let mut step = |_| {
        for _ in 0..random.u8(..3) {
            let side = Size::new(random.u32(1..=size.width), random.u32(1..=size.height));
            let at =
                Point::new(random.i32(-4..size.width as i32), random.i32(-4..size.height as i32));
            let (kind, alpha) = (random.u8(..4), alphas[random.usize(..alphas.len())]);
            let blotch = Image::from_fn(side, |x, y| match kind {
                0 => Rgba::CLEAR,
                1 => shade((x / 3 + y) % colors, alpha),
                _ => shade(random.u32(..colors), alpha),
            });
            canvas.paste(&blotch.unwrap(), at);
        }
        canvas.clone()
    };
    (0..12).map(&mut step).collect()
}

fn document(frames: &[Image]) -> Document {
    let durations = (0..frames.len() as u64).map(|n| Duration::from_millis(20 + n % 5 * 30));
    let cels = frames.iter().cloned().map(Cel::new).enumerate().collect();
    let layers = vec![Layer { cels, ..Layer::new("Art") }];
    Document { layers, ..Document::new(frames[0].size(), durations) }
}

fn export(project: &Project, name: &str, tag: Option<&str>) -> (Vec<u8>, Vec<Loss>) {
    let mut options = crate::convert::Options::default();
    options.selection.tag = tag.map(String::from);
    let mut conversion = convert(project, name, &options).unwrap();
    (conversion.outputs.remove(0).bytes, conversion.losses)
}

fn encode(frames: &[Image], name: &str) -> (Vec<u8>, Vec<Loss>) {
    export(&Project::from_document(document(frames)).unwrap(), name, None)
}

fn open(bytes: Vec<u8>) -> Project {
    Project::from_bytes(bytes, &OpenOptions::default()).unwrap()
}

fn frames_of(project: &Project) -> Vec<Image> {
    (0..project.outline().frame_count()).map(|frame| project.draw(frame).unwrap()).collect()
}

/// Returns the file.
fn assert_exact(frames: &[Image], name: &str) -> Vec<u8> {
    let (bytes, losses) = encode(frames, name);
    assert_eq!(losses, [], "{name}");
    let project = open(bytes.clone());
    assert!(frames_of(&project) == frames, "{name} differs");
    let durations = document(frames).frames.into_iter().map(|frame| frame.duration);
    assert!(frames.len() == 1 || durations.eq(project.outline().durations.iter().copied()));
    bytes
}

#[test]
fn opaque_art_survives_every_format() {
    for (seed, colors) in (0..).zip([1, 2, 3, 4, 15, 16, 17, 90, 255]) {
        for size in [Size::new(1, 1), Size::new(1, 9), Size::new(7, 40), Size::new(131, 90)] {
            let frames = blotches(seed, size, colors, &[255]);
            for name in ANIMATED {
                assert_exact(&frames, name);
                assert_exact(&frames[11..], name);
            }
        }
    }
}

#[test]
fn apng_and_webp_keep_any_colour_and_alpha() {
    let gradient = |x: u32, y: u32| Rgba::new((x * 2) as u8, (y * 3) as u8, (x + y) as u8, 200);
    for (seed, colors) in (0..).zip([3, 40, 3000]) {
        let mut frames = blotches(seed, Size::new(600, 45), colors, &[255, 255, 1, 128]);
        frames.extend((colors > 256).then(|| Image::from_fn(frames[0].size(), gradient).unwrap()));
        assert_exact(&frames, "a.apng");
        assert_exact(&frames, "a.webp");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_simd_level() {
    let frames = blotches(5, Size::new(45, 33), 900, &[255, 255, 90]);
    for name in ANIMATED {
        let (bytes, _) = encode(&frames, name);
        at_every_level(|| assert!(encode(&frames, name).0 == bytes, "{name}"));
    }
}

#[test]
fn an_apng_that_outgrows_its_palette_late_is_packed_anew() {
    for colors in [10, 200, 300] {
        let frame = |n: u32| {
            let color = |x, _| shade(if n < 600 { (x + n) % 2 } else { x % colors }, 255);
            Image::from_fn(Size::new(300, 1), color).unwrap()
        };
        assert_exact(&Vec::from_iter((0..601).map(frame)), "a.apng");
    }
}

#[test]
fn an_unchanged_frame_takes_a_few_bytes() {
    let frame = blotches(1, Size::new(64, 64), 50, &[255]).remove(11);
    for name in ANIMATED {
        let length = |count| assert_exact(&vec![frame.clone(); count], name).len();
        assert!(length(12) - length(2) < 800, "{name}");
    }
}

#[test]
fn gif_frames_have_their_own_tables_when_the_whole_has_too_many_colours() {
    let frame = |n: u32| Image::from_fn(Size::new(255, 2), |x, _| shade(n * 255 + x, 255)).unwrap();
    assert_exact(&[frame(0), frame(1), frame(2), frame(0)], "a.gif");
}

#[test]
fn gif_reduces_only_the_frames_that_need_it_and_says_so() {
    let size = Size::new(40, 40);
    let color = |x: u32, y: u32| Rgba::opaque(x as u8 * 6, y as u8 * 6, 0);
    let rich = Image::from_fn(size, color).unwrap();
    let plain = Image::from_fn(size, |x, y| if y < 5 { color(x, y) } else { BLUE }).unwrap();
    let (bytes, losses) = encode(&[rich.clone(), plain.clone()], "a.gif");
    assert_eq!(losses.len(), 1);
    assert_eq!(losses[0].to_string(), "palette: colours reduced to 256 in 1 frame");
    let frames = frames_of(&open(bytes));
    assert!(frames[0].as_bytes().iter().zip(rich.as_bytes()).all(|(a, b)| a.abs_diff(*b) <= 12));
    assert_eq!(frames[1], plain);
}

#[test]
fn gif_rounds_partial_alpha_and_says_so() {
    let ramp = Image::from_fn(Size::new(2, 1), |x, _| Rgba { a: 127 + x as u8, ..RED }).unwrap();
    let (bytes, losses) = encode(&[ramp], "a.gif");
    assert!(losses[0].message.starts_with("partly transparent pixels"));
    assert_eq!(open(bytes).draw(0).unwrap().pixels(), [Rgba::CLEAR, RED]);
}

#[test]
fn the_loop_count_passes_from_format_to_format() {
    for repeat in [0, 1, 3] {
        let mut source = document(&blotches(2, Size::new(8, 8), 4, &[255]));
        source.tags.push(Tag { repeat, ..Tag::new("hit", 2..=5) });
        let mut project =
            open(export(&Project::from_document(source).unwrap(), "a.gif", Some("hit")).0);
        for name in ANIMATED {
            project = open(export(&project, name, None).0);
            let repeats: Vec<u16> = project.outline().tags.iter().map(|tag| tag.repeat).collect();
            assert_eq!(repeats, Vec::from_iter((repeat > 0).then_some(repeat)), "{name}");
        }
    }
}

#[test]
fn equal_frames_become_linked_cels() {
    let [red, blue] =
        [RED, BLUE].map(|color| Image::from_fn(Size::new(3, 3), |_, _| color).unwrap());
    let (bytes, _) = encode(&[red.clone(), blue, red], "a.gif");
    let (document, losses) = open(bytes).to_document().unwrap();
    let cels = &document.layers[0].cels;
    assert!(cels[&0].is_linked_to(&cels[&2]) && !cels[&0].is_linked_to(&cels[&1]));
    assert_eq!(losses, []);
}

#[test]
fn frames_look_the_same_in_any_order() {
    let (size, mut random) = (Size::new(9, 7), fastrand::Rng::with_seed(4));
    let patch = |n| {
        let side = if n % 50 == 49 { size } else { Size::new(random.u32(1..5), random.u32(1..5)) };
        Patch {
            at: if side == size {
                Point::ORIGIN
            } else {
                Point::new(random.i32(0..8), random.i32(0..6))
            },
            blend: [Blend::Over, Blend::Replace][random.usize(..2)],
            disposal: [Disposal::Keep, Disposal::Clear, Disposal::Restore][random.usize(..3)],
            fresh: false,
            ..Patch::still(Image::from_fn(side, |_, _| shade(n, 150)).unwrap().into())
        }
    };
    let patches: Vec<Patch> = (0..300).map(patch).collect();
    let player = || Player::new(size, patches.clone(), &Budget::default()).unwrap();
    let (forwards, jumping) = (player(), player());
    let expected: Vec<Image> = (0..300).map(|frame| forwards.draw(frame).unwrap()).collect();
    for frame in (0..300).rev().chain((0..300).map(|_| random.usize(..300))) {
        assert_eq!(jumping.draw(frame).unwrap(), expected[frame]);
    }
}

#[test]
fn an_indexed_png_brings_its_palette() {
    let palette = [RED, Rgba::new(9, 9, 9, 0), BLUE];
    let numbers = std::array::from_fn(|n| n as u8);
    let file = still::encode_indices(
        &[2, 1],
        Size::new(2, 1),
        &numbers,
        still::Layout::Packed(&palette),
        &Default::default(),
    )
    .unwrap();
    let (document, _) = open(file).to_document().unwrap();
    assert_eq!(document.palette, palette);
    assert_eq!(document.color_mode, ColorMode::Indexed { transparent: Some(1) });
}

#[test]
fn sixteen_bits_are_reduced_with_a_warning() {
    let mut file = still::begin_with(Size::new(1, 1), [16, 0, 0, 0, 0]);
    let data = crate::bytes::deflate::zlib(&[0, 0xAB, 0xCD], 1).unwrap();
    still::put_chunk(&mut file, b"IDAT", &[&data]);
    still::put_chunk(&mut file, b"IEND", &[]);
    let project = open(file);
    assert_eq!(project.draw(0).unwrap().pixels(), [Rgba::opaque(0xAB, 0xAB, 0xAB)]);
    assert!(project.outline().warnings[0].affects_picture);
}

/// Each pixel tells where it lies.
fn chart(size: Size) -> Image {
    Image::from_fn(size, |x, y| Rgba::opaque(x as u8, y as u8, 0)).unwrap()
}

fn cut(sheet: &Image, width: u32, height: u32) -> Result<Project> {
    let mut options = OpenOptions::default();
    options.images.grid = Some(Size::new(width, height));
    Project::from_bytes(sheet.to_png()?, &options)
}

#[test]
fn a_grid_runs_in_rows_and_leaves_out_the_filling_of_the_last() {
    let mut sheet = chart(Size::new(12, 4));
    player::clear(&mut sheet, crate::Rect { x: 8, y: 0, width: 4, height: 4 });
    let corners = frames_of(&cut(&sheet, 4, 2).unwrap()).into_iter().map(|frame| frame.pixels()[0]);
    let corners: Vec<[u8; 3]> = corners.map(|pixel| [pixel.r, pixel.g, pixel.a]).collect();
    assert_eq!(corners, [[0, 0, 255], [4, 0, 255], [0; 3], [0, 2, 255], [4, 2, 255]]);
    assert_eq!(cut(&sheet, 4, 4).unwrap().outline().frame_count(), 3);
    assert!(cut(&sheet, 4, 3).unwrap().outline().warnings[0].affects_picture);
    assert_eq!(cut(&sheet, 13, 1).unwrap_err().kind(), ErrorKind::InvalidRequest);
}

const SHEET_DATA: &str = r##"{ "frames": {
  "b": { "frame": {"x":0,"y":0,"w":4,"h":4}, "spriteSourceSize": {"x":3,"y":1,"w":2,"h":2},
         "sourceSize": {"w":6,"h":5}, "duration": 40 },
  "a": { "frame": {"x":4,"y":0,"w":3,"h":2}, "rotated": true } },
 "meta": { "image": "elsewhere.png",
  "frameTags": [{ "name": "go", "from": 0, "to": 7, "direction": "pingpong", "repeat": "2", "data": "a
b" }],
  "slices": [{ "name": "hit", "color": "#0000ffff",
    "keys": [{ "frame": 0, "bounds": {"x":1,"y":1,"w":2,"h":3}, "pivot": {"x":1,"y":2} }] }] } }"##;

fn open_sheet(json: &[u8]) -> Result<Project> {
    let picture = chart(Size::new(8, 4)).to_png()?;
    let beside = vec![crate::codec::Companion { suffix: ".png".into(), bytes: picture }];
    let options = OpenOptions { limits: tight_limits(), ..OpenOptions::default() };
    let input = crate::codec::Input::in_memory(json.to_vec(), beside, &options);
    Project::read_as(crate::Format::Png, input)
}

#[test]
fn sheet_data_gives_trim_padding_rotation_timing_tags_and_slices() {
    let project = open_sheet(SHEET_DATA.as_bytes()).unwrap();
    let (outline, frames) = (project.outline(), frames_of(&project));
    assert_eq!(outline.size, Size::new(6, 5));
    assert_eq!(outline.durations, [40, 100].map(Duration::from_millis));
    assert_eq!(frames[0].bounds(), Some(crate::Rect { x: 3, y: 1, width: 2, height: 2 }));
    assert_eq!(frames[0].pixel(3, 1), Some(Rgba::opaque(1, 1, 0)));
    assert_eq!(frames[1].pixel(2, 0), Some(Rgba::opaque(5, 2, 0)));

    let tag = &outline.tags[0];
    assert_eq!((tag.last, tag.direction, tag.repeat), (1, Direction::PingPong, 2));
    assert_eq!(tag.user_data.text, "a\nb");
    assert!(outline.warnings[0].message.starts_with("cut short"));
    assert_eq!(outline.slices[0].keys[0].pivot, Some(Point::new(1, 2)));
    assert_eq!(outline.slices[0].user_data.color, Some(BLUE));
}

#[test]
fn frames_of_sheet_data_may_share_a_name() {
    let project = open_sheet(SHEET_DATA.replace(r#""a":"#, r#""b":"#).as_bytes()).unwrap();
    assert_eq!(project.outline().durations, [40, 100].map(Duration::from_millis));
}

#[test]
fn faults_in_sheet_data_are_named_by_their_path() {
    let error = open_sheet(SHEET_DATA.replace(r#""x":4"#, r#""x":7"#).as_bytes()).unwrap_err();
    let expected = "rectangle: expected one inside the 8x4 image, found 3x2 at 7,0";
    assert_eq!(error.to_string(), format!(r#"sheet data: at frames["a"].frame: {expected}"#));
}

#[test]
fn limits_apply_to_every_format() {
    let frames = blotches(3, Size::new(20, 20), 9, &[255]);
    let tightened = [
        (Limit::Frames, Limits { frames: 11, ..Limits::default() }),
        (Limit::Side, Limits { side: 19, ..Limits::default() }),
        (Limit::Work, Limits { work: 400, ..Limits::default() }),
    ];
    for name in ANIMATED {
        for (limit, limits) in tightened.clone() {
            let options = OpenOptions { limits, ..OpenOptions::default() };
            let error = Project::from_bytes(encode(&frames, name).0, &options).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Limit(limit), "{name}");
        }
    }
}

/// Makes the checksums of a PNG right again, so that damage reaches what lies behind them.
fn mend_checksums(file: &mut [u8]) {
    let mut at = still::SIGNATURE.len();
    while let Some(&len) = file.get(at..).and_then(|rest| rest.first_chunk()) {
        let end = at + 8 + u32::from_be_bytes(len) as usize;
        let Some((summed, stated)) =
            file.get_mut(at + 4..end + 4).and_then(|c| c.split_last_chunk_mut())
        else {
            return;
        };
        *stated = still::checksum(summed).to_be_bytes();
        at = end + 4;
    }
}

fn use_fully(project: Result<Project>) -> Result<()> {
    let project = project?;
    project.check()?;
    project.dump()?;
    drop(convert(&project, "a.gif", &crate::convert::Options::default())?);
    project.to_document().map(drop)
}

#[test]
fn damaged_files_give_errors_and_never_panic() {
    let mut random = fastrand::Rng::with_seed(6);
    let options = OpenOptions { limits: tight_limits(), ..OpenOptions::default() };
    let open_image = |bytes: &[u8]| Project::from_bytes(bytes, &options);
    for (name, colors) in ANIMATED.into_iter().flat_map(|name| [(name, 5), (name, 2000)]) {
        let (file, _) = encode(&blotches(7, Size::new(24, 24), colors, &[255, 140])[6..], name);
        for _ in 0..150 {
            let short = open_image(&file[..random.usize(..file.len())]);
            assert!(short.is_err() || !short.unwrap().outline().warnings.is_empty());
            let mut damaged = file.clone();
            damaged[random.usize(..file.len())] = random.u8(..);
            if png::detect(&damaged) {
                mend_checksums(&mut damaged);
            }
            let _ = use_fully(open_image(&damaged));
        }
    }
    let numbers = ["-1", "0", "2147483647", "-2147483648", "4294967295", "1e300", "[]"];
    for (at, digit) in SHEET_DATA.match_indices(|c: char| c.is_ascii_digit()) {
        for number in numbers {
            let mut json = Vec::new();
            json.put(&SHEET_DATA.as_bytes()[..at]).put(number.as_bytes());
            json.put(&SHEET_DATA.as_bytes()[at + digit.len()..]);
            let _ = use_fully(open_sheet(&json));
        }
    }
}
