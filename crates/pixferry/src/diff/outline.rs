//! Changes to the canvas, timing, tags, slices and palette.

use std::collections::BTreeSet;

use super::pairing::Pairing;
use super::words::{self, frame_list};
use super::{ChangeKind, Changes};
use crate::document::loss::Place;
use crate::document::sprite::Outline;
use crate::document::{Document, Guide, Slice, Tag};
use crate::pixels::Rgba;
use crate::sorting::Arrange;
use crate::text::milliseconds;

/// More recoloured entries than this are counted, not listed.
const MOST_LISTED_COLORS: usize = 8;

pub(super) fn compare(old: &Outline, new: &Outline, changes: &mut Changes) {
    changes.value(&Place::Sprite, "canvas", old.size, new.size);
    changes.value(&Place::Sprite, "pixel aspect", old.pixel_aspect, new.pixel_aspect);
    changes.value(&Place::Frames, "count", old.frame_count(), new.frame_count());
    // A lone frame shows for ever, so not every format keeps its duration.
    if old.frame_count() > 1 || new.frame_count() > 1 || changes.within_one_format {
        durations(old, new, changes);
    }
    tags(&old.tags, &new.tags, changes);
    slices(&old.slices, &new.slices, changes);
    palette(&old.palette, &new.palette, changes);
}

/// What only a document shows, apart from its layers.
pub(super) fn compare_documents(old: &Document, new: &Document, changes: &mut Changes) {
    changes.user_data(&Place::Sprite, &old.user_data, &new.user_data);
    for (frame, (before, after)) in old.frames.iter().zip(&new.frames).enumerate() {
        changes.user_data(
            &Place::Other(format!("frame {frame}")),
            &before.user_data,
            &after.user_data,
        );
    }
    let guides = |guides: &[Guide]| {
        let mut guides: Vec<String> = guides.iter().map(|&guide| words::guide(guide)).collect();
        guides.arrange();
        if guides.is_empty() { "none".into() } else { guides.join(", ") }
    };
    changes.value(&Place::Sprite, "guides", guides(&old.guides), guides(&new.guides));
    if changes.within_one_format {
        let [before, after] = [old, new].map(|it| words::color_mode(it.color_mode));
        changes.value(&Place::Palette, "colour mode", before, after);
        let [before, after] =
            [old, new].map(|it| words::color_profile(it.color_profile.as_deref()));
        changes.value(&Place::Sprite, "colour profile", before, after);
    }
}

fn durations(old: &Outline, new: &Outline, changes: &mut Changes) {
    let pairs = old
        .durations
        .iter()
        .zip(&new.durations)
        .map(|(&old, &new)| (milliseconds(old), milliseconds(new)));
    let changed: Vec<(usize, (String, String))> =
        pairs.enumerate().filter(|(_, (old, new))| old != new).collect();
    for alike in changed.chunk_by(|a, b| a.1 == b.1) {
        let frames: Vec<usize> = alike.iter().map(|&(frame, _)| frame).collect();
        let (before, after) = &alike[0].1;
        changes.note(
            ChangeKind::Changed,
            Place::Frames,
            format!("duration {before} became {after} in {}", frame_list(&frames)),
        );
    }
}

fn tags(old: &[Tag], new: &[Tag], changes: &mut Changes) {
    let pairing = Pairing::new(old.len(), new.len()).by(old, new, |tag| Some(&tag.name)).by(
        old,
        new,
        |tag| Some((tag.first, tag.last)),
    );
    for (before, after) in pairing.report(old, new, |item| &item.name, Place::Tag, changes) {
        let (before, after) = (&old[before], &new[after]);
        let place = Place::Tag(after.name.clone());
        let range = |tag: &Tag| format!("{}-{}", tag.first, tag.last);
        changes.value(&place, "frames", range(before), range(after));
        changes.value(&place, "direction", before.direction.name(), after.direction.name());
        changes.value(&place, "repeat", before.repeat, after.repeat);
        changes.user_data(&place, &before.user_data, &after.user_data);
    }
}

fn slices(old: &[Slice], new: &[Slice], changes: &mut Changes) {
    let first_bounds = |slice: &Slice| {
        slice
            .keys
            .first()
            .map(|key| (key.bounds.x, key.bounds.y, key.bounds.width, key.bounds.height))
    };
    let pairing = Pairing::new(old.len(), new.len()).by(old, new, |slice| Some(&slice.name)).by(
        old,
        new,
        first_bounds,
    );
    for (before, after) in pairing.report(old, new, |item| &item.name, Place::Slice, changes) {
        let (before, after) = (&old[before], &new[after]);
        let place = Place::Slice(after.name.clone());
        changes.user_data(&place, &before.user_data, &after.user_data);
        let starts: BTreeSet<usize> =
            before.keys.iter().chain(&after.keys).map(|key| key.frame).collect();
        let mut reported = None;
        for frame in starts {
            let key = |slice: &Slice| {
                let started = slice.keys.partition_point(|key| key.frame <= frame);
                slice.keys[..started].last().map_or("nothing".into(), words::slice_key)
            };
            let keys = (key(before), key(after));
            if reported.as_ref() != Some(&keys) {
                changes.value(&place, &format!("from frame {frame},"), &keys.0, &keys.1);
            }
            reported = Some(keys);
        }
    }
}

fn palette(old: &[Rgba], new: &[Rgba], changes: &mut Changes) {
    changes.value(&Place::Palette, "size", old.len(), new.len());
    let recolored: Vec<_> =
        old.iter().zip(new).enumerate().filter(|(_, (old, new))| old != new).collect();
    if recolored.len() > MOST_LISTED_COLORS {
        return changes.note(
            ChangeKind::Changed,
            Place::Palette,
            format!("{} colours changed", recolored.len()),
        );
    }
    for (index, (before, after)) in recolored {
        changes.value(&Place::Palette, &format!("colour {index}:"), before, after);
    }
}
