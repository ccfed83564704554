//! A style sheet with a class for each frame, and a class that plays each tag.

use super::notes::Notes;
use super::{is_animated, url};
use crate::document::loss::{Losses, Place};
use crate::document::{Document, UserData};
use crate::error::Result;
use crate::sheet::atlas::{Atlas, Frame};
use crate::sheet::names::Names;
use crate::sheet::playback::{Playback, Repeats};

/// What every class needs, whatever frame it shows.
const SHARED: &str = "display: inline-block; box-sizing: content-box; image-rendering: pixelated; \
    background-repeat: no-repeat; background-origin: content-box; background-clip: content-box;";

pub(super) fn write(atlas: &Atlas, losses: &mut Losses) -> Result<String> {
    // Frames and tags are both classes, so they must not share a name either.
    let mut taken = Names::default();
    let names = atlas.frame_names(&mut taken, losses)?;
    let tags = atlas.tags(is_animated, &mut taken, losses)?;
    let playbacks = atlas.playbacks(&tags, Repeats::Counted)?;
    Notes::gather(atlas)?.documents().for_each(|document| report_notes(document, losses));

    let classes = names.iter().chain(tags.iter().map(|tag| &tag.name));
    let selectors: Vec<String> = classes.map(|name| format!(".{}", identifier(name))).collect();
    let mut text = format!("{} {{\n  {SHARED}\n}}\n\n", selectors.join(",\n"));
    for (selector, frame) in selectors.iter().zip(&atlas.frames) {
        text += &format!("{selector} {{ {} }}\n", showing(frame, atlas));
    }
    text.extend(playbacks.iter().map(|playback| animation(playback, atlas)));
    Ok(text)
}

/// The declarations that show one frame. Padding stands in for what was trimmed.
fn showing(frame: &Frame, atlas: &Atlas) -> String {
    let (region, bounds, canvas) = (frame.region, frame.bounds, frame.canvas());
    let right = i64::from(canvas.width) - bounds.right();
    let bottom = i64::from(canvas.height) - bounds.bottom();
    let mut declarations = vec![
        format!("width: {}px; height: {}px;", region.width, region.height),
        format!("padding: {}px {right}px {bottom}px {}px;", bounds.y, bounds.x),
        format!("background-image: url(\"{}\");", url(&atlas.pages[frame.page].link)),
        format!("background-position: {}px {}px;", -region.x, -region.y),
    ];
    declarations
        .extend(frame.pivot().map(|at| format!("transform-origin: {}px {}px;", at.x, at.y)));
    declarations.join(" ")
}

fn animation(playback: &Playback, atlas: &Atlas) -> String {
    let class = identifier(playback.name);
    let total: f64 = playback.steps.iter().map(|&frame| atlas.milliseconds(frame)).sum();
    let rounded = |number: f64| (number * 1e4).round() / 1e4;
    let plays = if playback.plays == 0 { "infinite".into() } else { playback.plays.to_string() };
    let first = showing(&atlas.frames[playback.steps[0]], atlas);
    // The suffix keeps a tag named `none` or `infinite` from being read as a keyword.
    let motion =
        format!("animation: {class}-frames {}ms step-end {plays} forwards;", rounded(total));
    let mut text = format!("\n.{class} {{ {first} {motion} }}\n@keyframes {class}-frames {{\n");
    let mut elapsed = 0.0;
    for (step, &frame) in playback.steps.iter().enumerate() {
        let end = if step + 1 == playback.steps.len() { ", 100%" } else { "" };
        let start = rounded(100.0 * elapsed / total);
        text += &format!("  {start}%{end} {{ {} }}\n", showing(&atlas.frames[frame], atlas));
        elapsed += atlas.milliseconds(frame);
    }
    text + "}\n"
}

/// Escapes by code point, so that not even `</style>` is left in the text.
fn identifier(name: &str) -> String {
    let escaped = |(at, c): (usize, char)| {
        let may_start = c.is_ascii_alphabetic() || c == '_';
        let may_follow = c.is_ascii_digit() || c == '-';
        if may_start || (may_follow && at > 0) {
            c.into()
        } else {
            format!("\\{:x} ", u32::from(c))
        }
    };
    name.chars().enumerate().map(escaped).collect()
}

fn report_notes(document: &Document, losses: &mut Losses) {
    for slice in &document.slices {
        losses.dropped(Place::Slice(slice.name.clone()), "dropped, as CSS has no slices");
    }
    let mut report = |data: &UserData, place: &dyn Fn() -> Place| {
        if !data.text.is_empty() || data.has_properties() {
            losses.dropped(place(), "user data dropped");
        }
    };
    report(&document.user_data, &|| Place::Sprite);
    document.frames.iter().for_each(|frame| report(&frame.user_data, &|| Place::Frames));
    document.tags.iter().for_each(|tag| report(&tag.user_data, &|| Place::Tag(tag.name.clone())));
    for layer in document.all_layers() {
        let cels = layer.cels.values().map(|cel| &cel.user_data);
        cels.chain([&layer.user_data]).for_each(|data| report(data, &|| Place::layer(&layer.name)));
    }
}
