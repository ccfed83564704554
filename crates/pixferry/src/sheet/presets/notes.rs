//! Tags, layers, slices and user data in Aseprite's spelling, which most presets carry along.
//!
//! Every frame number here is one of the sheet's own.

use foldhash::HashMap;
use serde_json::Value;

use super::json::{self, Object, object};
use crate::document::loss::Losses;
use crate::document::{ColorMode, Document, Layer, Slice, SliceKey, Tag, UserData};
use crate::error::Result;
use crate::parallel;
use crate::pixels::{BlendMode, Opacity, Rect};
use crate::sheet::atlas::{Atlas, Frame, Run};

/// Each run with its document.
pub(super) struct Notes<'a>(Vec<(&'a Run, Document)>);

type Source<'a> = (&'a Run, Document);

impl<'a> Notes<'a> {
    pub fn gather(atlas: &Atlas<'a>) -> Result<Self> {
        // What a bridge loses is about editing, and a sheet is drawn by the source's own rules.
        let bridge = |index: usize| {
            let run = &atlas.runs[index];
            Ok((run, run.clip.document(&mut Losses::default())?))
        };
        let cost = atlas.frames.first().map_or(0, |frame| frame.canvas().area());
        parallel::map(atlas.runs.len(), cost, bridge).map(Self)
    }

    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.0.iter().map(|(_, document)| document)
    }

    /// Whether all inputs are indexed, with one palette.
    pub fn share_a_palette(&self) -> bool {
        let palette = self.documents().next().map(|first| &first.palette);
        self.documents().all(|document| {
            matches!(document.color_mode, ColorMode::Indexed { .. })
                && Some(&document.palette) == palette
        })
    }

    pub fn of_frame(&self, frame: &Frame) -> Option<&UserData> {
        let index = self.0.partition_point(|(run, _)| run.frames.start < frame.run.frames.start);
        Some(&self.0.get(index)?.1.frames.get(frame.number)?.user_data)
    }

    /// `frameTags`, `layers` and `slices`; and `sprites`, if an input as a whole has user data.
    pub fn lists(&self, tags: &[Tag]) -> Object {
        let inputs = || self.0.chunk_by(|a, b| a.0.input == b.0.input);
        let frame_count = self.0.last().map_or(0, |(run, _)| run.frames.end);
        let slices = inputs().flat_map(|input| slices(input, frame_count));
        let mut lists = object([
            ("frameTags", tags.iter().map(tag).collect()),
            ("layers", inputs().flat_map(layers).collect()),
            ("slices", slices.map(|found| slice(&found)).collect()),
        ]);
        let sprites: Vec<Object> = inputs().filter_map(sprite).collect();
        if !sprites.is_empty() {
            lists.insert("sprites".into(), sprites.into());
        }
        lists
    }
}

fn tag(tag: &Tag) -> Object {
    let mut entry = object([
        ("name", tag.name.as_str().into()),
        ("from", tag.first.into()),
        ("to", tag.last.into()),
        ("direction", tag.direction.name().into()),
    ]);
    if tag.repeat > 0 {
        entry.insert("repeat".into(), tag.repeat.to_string().into());
    }
    entry.extend(json::user_data(&tag.user_data));
    entry
}

fn sprite(input: &[Source]) -> Option<Object> {
    let ((first, document), (last, _)) = (input.first()?, input.last()?);
    let data = Some(json::user_data(&document.user_data)).filter(|data| !data.is_empty())?;
    let mut entry = object([
        ("name", first.name.as_str().into()),
        ("from", first.frames.start.into()),
        ("to", (last.frames.end - 1).into()),
    ]);
    entry.extend(data);
    Some(entry)
}

/// The layers of one input that show, each once however the input was split.
fn layers(input: &[Source]) -> Vec<Object> {
    let mut listed: Vec<(Object, Vec<Object>)> = Vec::new();
    let mut positions = HashMap::default();
    for (run, document) in input {
        let mut pending: Vec<_> = document.layers.iter().rev().map(|top| (top, None)).collect();
        while let Some((found, group)) = pending.pop() {
            if !found.visible {
                continue;
            }
            let position = *positions.entry((found.origin, &found.name)).or_insert(listed.len());
            if position == listed.len() {
                listed.push((layer(found, group), Vec::new()));
            }
            listed[position].1.extend(cels(found, run));
            pending.extend(found.children.iter().rev().map(|child| (child, Some(found))));
        }
    }
    let finish = |(mut entry, cels): (Object, Vec<Object>)| {
        entry.extend((!cels.is_empty()).then(|| ("cels".into(), cels.into())));
        entry
    };
    listed.into_iter().map(finish).collect()
}

fn layer(layer: &Layer, group: Option<&Layer>) -> Object {
    let mut entry = object([("name", layer.name.as_str().into())]);
    entry.extend(group.map(|group| ("group".into(), group.name.as_str().into())));
    if !layer.is_group() {
        entry.insert("opacity".into(), layer.opacity.to_byte().into());
        entry.insert("blendMode".into(), blend_mode_name(layer.blend).into());
    }
    entry.extend(json::user_data(&layer.user_data));
    entry
}

/// As Aseprite's JSON spells it.
pub(crate) fn blend_mode_name(mode: BlendMode) -> String {
    match mode {
        BlendMode::Hue | BlendMode::Saturation | BlendMode::Color | BlendMode::Luminosity => {
            format!("hsl_{}", mode.name())
        }
        BlendMode::Add => "addition".into(),
        _ => mode.name().replace('-', "_"),
    }
}

/// Only those with a z-index or user data.
fn cels(layer: &Layer, run: &Run) -> impl Iterator<Item = Object> {
    layer.cels.iter().filter_map(|(frame, cel)| {
        let data = json::user_data(&cel.user_data);
        if data.is_empty() && cel.z_index == 0 {
            return None;
        }
        let mut entry = object([("frame", (run.frames.start + frame).into())]);
        if cel.opacity != Opacity::FULL {
            entry.insert("opacity".into(), cel.opacity.to_byte().into());
        }
        if cel.z_index != 0 {
            entry.insert("zIndex".into(), cel.z_index.into());
        }
        entry.extend(data);
        Some(entry)
    })
}

/// The slices of one input, each once however the input was split.
///
/// A key holds until the next, so an empty one ends a slice where frames without it follow.
fn slices(input: &[Source], frame_count: usize) -> Vec<Slice> {
    let mut joined: Vec<Slice> = Vec::new();
    let mut positions = HashMap::default();
    for (run, document) in input {
        let mut namesakes: HashMap<&str, usize> = HashMap::default();
        for slice in &document.slices {
            let nth = *namesakes.entry(&slice.name).and_modify(|seen| *seen += 1).or_default();
            let position = *positions.entry((&slice.name, nth)).or_insert(joined.len());
            if position == joined.len() {
                joined.push(Slice { keys: Vec::new(), ..slice.clone() });
            }
            let keys = &mut joined[position].keys;
            let moved = |key: &SliceKey| SliceKey { frame: run.frames.start + key.frame, ..*key };
            let end = (run.frames.end < frame_count && !slice.keys.is_empty())
                .then(|| SliceKey::new(run.frames.end, Rect::default()));
            for key in slice.keys.iter().map(moved).chain(end) {
                keys.pop_if(|last| last.frame == key.frame);
                keys.push(key);
            }
        }
    }
    joined
}

fn slice(slice: &Slice) -> Object {
    let key = |key: &SliceKey| {
        let mut entry = object([("frame", key.frame.into()), ("bounds", json::rect(key.bounds))]);
        let center = key.center.filter(|center| center.size().area() > 0);
        entry.extend(center.map(|center| ("center".into(), json::rect(center))));
        entry.extend(key.pivot.map(|pivot| ("pivot".into(), json::point(pivot))));
        entry
    };
    let mut entry = object([("name", slice.name.as_str().into())]);
    entry.extend(json::user_data(&slice.user_data));
    entry.insert("keys".into(), slice.keys.iter().map(key).collect::<Value>());
    entry
}
