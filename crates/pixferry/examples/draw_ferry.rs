//! Draws the example sprite, and shows how to build a layered, animated document in code.
//!
//! `cargo run --example draw_ferry -- examples/art/ferry.px`

use std::f32::consts::TAU;
use std::time::Duration;

use pixferry::document::{Cel, Document, Layer, Tag};
use pixferry::{Image, Result, Rgba, Size};

const CANVAS: Size = Size::new(96, 64);
const HORIZON: i32 = 40;
/// Everything that moves repeats after this many frames.
const CYCLE: i32 = 12;
const FRAMES: i32 = 2 * CYCLE;

/// The palette. Drawings name a colour by its letter.
#[rustfmt::skip]
const INKS: [(char, u32); 24] = [
    ('K', 0x1b1b3a), ('1', 0x2b2d64), ('2', 0x4b3a7c), ('3', 0x7b4a8c), ('4', 0xb85a8a), ('5', 0xe97c7c),
    ('6', 0xfca876), ('y', 0xffd98a), ('Y', 0xfff3c9), ('W', 0xfdf6ec), ('w', 0xd3c3d6), ('g', 0x8f86b0),
    ('R', 0xe0484f), ('r', 0x9e2f4d), ('O', 0xf79c38), ('o', 0xc4622d), ('G', 0x7fd66b), ('e', 0x3c9a5f),
    ('A', 0x9be7e0), ('B', 0x3fb0c4), ('b', 0x2b7ba8), ('N', 0x25548c), ('n', 0x1f3a6e), ('P', 0xf58fc2),
];

const BOAT: [&str; 29] = [
    "............KKKKKKK.............................",
    "............KKKKKKK.........K...................",
    "............KOOOOoK.........K...................",
    "............KWWWWwK.........K...................",
    "............KOOOOoK..KKKKKKKKKKKKK..............",
    "............KOOOOoK..KRRRRRRRRRRRRK.............",
    "............KOOOOoK...KwwwwwwwwwKK..............",
    "............KOOOOoK...KWyyWyyWyyK...............",
    "............KOOOOoK...KWyYWyYWyYK...............",
    "........KKKKKKKKKKKKKKKWWWWWWWWWK...............",
    ".......KRRRRRRRRRRRRRRRRRRRRRRRRRK..............",
    "........KwwwwwwwwwwwwwwwwwwwwwwwK..KKKKK........",
    "........KWWWWWWWWWWWWWWWWWWWWWWWK..KPPPK........",
    "........KWyyyWWyyyWWyyyWWWgggWWWK..KPP4K........",
    "..K.....KWyYyWWyYyWWyYyWWWgygWWWK..KP44K........",
    "..K.....KW666WW666WW666WWWgggWWWKKKKKKKKKK......",
    "..K.....KWWWWWWWWWWWWWWWWWgggWWWKKGGGKAAAK......",
    "..K.g.g.KwwwwwwwwwwwwwwwwwgggwwwKKGGeKAABK.KKKKK",
    "KKKKKKKKKKKKKKKKKKKKKKKKKKKKKKKKKKGeeKABBKKWWWWK",
    "KWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWKKKKKKKKWWWRRK.",
    "KRRRRRRRRRRRRRRRRRRRRRRRRRRRRRRRWWWWWWWWWWRRRRK.",
    ".KRRRRRKKRRRRRKKRRRRRKKRRRRRKKRRRRRRRRRRRRRRRK..",
    ".KRRRRKyYKRRRKyYKRRRKyYKRRRKyYKRRRRRRRRRRRRRrK..",
    ".KrRRRRKKRRRRRKKRRRRRKKRRRRRKKRRRRRRRRRRRRrrK...",
    "..KrrRRRRRRRRRRRRRRRRRRRRRRRRRRRRRRRRRRrrrrK....",
    "..KrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrK.....",
    "...KrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrK......",
    "....KrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrKK.......",
    ".....KKKKKKKKKKKKKKKKKKKKKKKKKKKKKKKKKK.........",
];
const FLAGS: [[&str; 3]; 3] =
    [["..AAA", "AAAAA", "AB..."], ["AA..A", "AAAAA", "..BB."], [".AA..", "AAAAA", "B..BA"]];
const GULLS: [[&str; 3]; 3] =
    [["W...W", ".W.W.", "..w.."], [".....", "WW.WW", "..w.."], [".....", ".WwW.", "W...W"]];
#[rustfmt::skip]
const LIGHTHOUSE: [&str; 14] = [
    "......1.......", ".....111......", ".....1Y1......", "....11111.....", ".....w2g......", ".....wwg......", ".....443......",
    ".....443......", "....wwwgg.....", "....wwwgg.....", "...2222222....", "..2222221122..", "22222211111122", "21111111111111",
];

fn ink(letter: char) -> Rgba {
    let rgb = INKS.iter().find(|(name, _)| *name == letter).map(|(_, rgb)| rgb.to_be_bytes());
    rgb.map_or(Rgba::CLEAR, |[_, r, g, b]| Rgba::opaque(r, g, b))
}

/// The letter of a drawing whose corner lies at (left, top).
fn stamp(rows: &[&str], (left, top): (i32, i32), x: i32, y: i32) -> Option<char> {
    let row = rows.get(usize::try_from(y - top).ok()?)?;
    row.chars().nth(usize::try_from(x - left).ok()?).filter(|&letter| letter != '.')
}

fn in_disc((cx, cy): (f32, f32), radius: f32, x: i32, y: i32) -> bool {
    (x as f32 - cx).hypot(y as f32 - cy) <= radius
}

fn wave(turns: f32) -> f32 {
    (turns * TAU).sin()
}

fn phase(frame: i32) -> f32 {
    (frame % CYCLE) as f32 / CYCLE as f32
}

/// The boat's top left corner.
fn boat_at(frame: i32) -> (i32, i32) {
    (20, 25 + (wave(phase(frame)) * 1.2).round() as i32)
}

fn sky(_: i32, x: i32, y: i32) -> Option<char> {
    let dither = if (x + y) % 2 == 0 { 1 } else { -1 };
    let band = [8, 15, 22, 28, 34].iter().filter(|&&edge| y + dither >= edge).count();
    let is_cloud = [(60, 26, 17), (65, 25, 8), (82, 32, 13), (2, 19, 14), (5, 18, 6)];
    match y {
        HORIZON.. => None,
        _ if is_cloud
            .iter()
            .any(|&(left, row, width)| y == row && (left..left + width).contains(&x)) =>
        {
            Some('5')
        }
        _ if in_disc((79.5, 37.5), 8.8, x, y) => Some('Y'),
        _ if in_disc((79.5, 37.5), 10.6, x, y) => Some('y'),
        _ => stamp(&LIGHTHOUSE, (1, HORIZON - 14), x, y).or("123456".chars().nth(band)),
    }
}

fn stars(frame: i32, x: i32, y: i32) -> Option<char> {
    let stars = [(9, 6), (22, 3), (43, 5), (55, 11), (67, 4), (86, 8), (76, 13), (15, 12)];
    (0..).zip(stars).find_map(|(index, (sx, sy))| {
        match ((frame / 2 + index * 5) % 6, (x - sx).abs() + (y - sy).abs()) {
            (0 | 1, 0) => Some('Y'),
            (0, 1) | (_, 0) => Some('g'),
            _ => None,
        }
    })
}

fn sea(frame: i32, x: i32, y: i32) -> Option<char> {
    let depth = y - HORIZON;
    let sway = 2.0 * wave(phase(frame) + depth as f32 * 0.31);
    let in_sunlight = depth % 2 == 0 && (x as f32 - 79.5 + sway).abs() < 9.0 - depth as f32 * 0.5;
    let is_ripple = depth % 3 == 1 && (x + 2 * frame + depth * 7) % 24 < 4;
    match depth {
        ..0 => None,
        _ if in_sunlight => Some(if depth < 5 { 'y' } else { '6' }),
        0..4 => Some(if is_ripple { '4' } else { '3' }),
        4..7 => Some(if is_ripple { '3' } else { '2' }),
        _ => Some(if is_ripple { 'b' } else { 'N' }),
    }
}

fn smoke(frame: i32, x: i32, y: i32) -> Option<char> {
    (0..3).find_map(|puff| {
        let age = (phase(frame * 2) + puff as f32) / 3.0;
        let center =
            (35.0 - 19.0 * age * age - 3.0 * age, 24.0 - 15.0 * age.sqrt() * age.sqrt().sqrt());
        let radius = 1.4 + 5.5 * age - 6.0 * age.powi(5);
        let is_lit = in_disc((center.0 + 0.8, center.1 - 0.8), radius - 0.6, x, y);
        in_disc(center, radius, x, y).then_some(if is_lit { 'w' } else { 'g' })
    })
}

fn boat(frame: i32, x: i32, y: i32) -> Option<char> {
    let (left, top) = boat_at(frame);
    stamp(&BOAT, (left, top), x, y).or(stamp(
        &FLAGS[(frame / 2 % 3) as usize],
        (left + 23, top),
        x,
        y,
    ))
}

/// In the second cycle the horn sounds twice.
fn horn(frame: i32, x: i32, y: i32) -> Option<char> {
    let (left, top) = boat_at(frame);
    let (dx, dy) = ((x - left - 33) as f32, (y - top - 5) as f32);
    let front = (frame % 6 * 3 + 3) as f32;
    let on_ring = [front, front - 4.0]
        .iter()
        .any(|&radius| (3.0..16.0).contains(&radius) && (dx.hypot(dy) - radius).abs() < 0.5);
    (frame >= CYCLE && on_ring && dy < 0.15 * dx && dy > -1.1 * dx).then_some('Y')
}

fn gulls(frame: i32, x: i32, y: i32) -> Option<char> {
    [(68, 17, 0), (84, 19, 5)].into_iter().find_map(|(left, top, lag)| {
        let lift = wave(phase(frame + lag)).round() as i32;
        stamp(&GULLS[((frame + lag) / 2 % 3) as usize], (left, top + lift), x, y)
    })
}

fn waves(frame: i32, x: i32, y: i32) -> Option<char> {
    let crest = |level: f32, length: f32, shift: f32| {
        (level + 1.4 * wave(x as f32 / length + phase(frame) + shift)).round() as i32
    };
    let is_foaming = (12..22).contains(&x) || (61..68).contains(&x);
    match (y - crest(52.0, 24.0, 0.0), y - crest(58.0, 32.0, 0.4)) {
        (_, 0) => Some('B'),
        (_, 1..4) => Some('N'),
        (_, 4..) => Some('n'),
        (-2 | -1, _) if is_foaming && (x + 2 * frame + y * 2) % 4 < 2 => Some('W'),
        (0, _) => Some(if (12..68).contains(&x) { 'W' } else { 'A' }),
        (1, _) => Some('B'),
        (2.., _) => Some('b'),
        _ => None,
    }
}

/// Paints every frame inside a frame with round corners, and links the cels that come out the same.
fn layer(name: &str, paint: fn(i32, i32, i32) -> Option<char>) -> Result<Layer> {
    let (mut layer, mut drawn) = (Layer::new(name), Vec::<(Image, Cel)>::new());
    for frame in 0..FRAMES {
        let image = Image::from_fn(CANVAS, |x, y| {
            let (x, y) = (x as i32, y as i32);
            let corner = (
                x.clamp(5, CANVAS.width as i32 - 6) as f32,
                y.clamp(5, CANVAS.height as i32 - 6) as f32,
            );
            paint(frame, x, y).filter(|_| in_disc(corner, 5.4, x, y)).map_or(Rgba::CLEAR, ink)
        })?;
        let cel = drawn
            .iter()
            .find(|(earlier, _)| *earlier == image)
            .map_or_else(|| Cel::new(image.clone()), |(_, cel)| cel.clone());
        drawn.push((image, cel.clone()));
        layer.cels.insert(frame as usize, cel);
    }
    Ok(layer)
}

fn main() -> Result<()> {
    let mut document = Document::new(CANVAS, [Duration::from_millis(100); FRAMES as usize]);
    document.palette = INKS.iter().map(|&(letter, _)| ink(letter)).collect();
    document.layers = vec![
        Layer::group(
            "Backdrop",
            vec![layer("Sky", sky)?, layer("Stars", stars)?, layer("Sea", sea)?],
        ),
        layer("Gulls", gulls)?,
        Layer::group(
            "Ferry",
            vec![layer("Smoke", smoke)?, layer("Boat", boat)?, layer("Horn", horn)?],
        ),
        layer("Waves", waves)?,
    ];
    let cycle = CYCLE as usize;
    document.tags = vec![Tag::new("sail", 0..=cycle - 1), Tag::new("horn", cycle..=2 * cycle - 1)];
    for loss in document.save(std::env::args().nth(1).unwrap_or_else(|| "ferry.px".into()))? {
        eprintln!("{loss}");
    }
    Ok(())
}
