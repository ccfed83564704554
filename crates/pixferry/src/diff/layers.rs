//! Changes to the layers. A layer is known by its name, or failing that by what it holds.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::pairing::Pairing;
use super::{ChangeKind, Changes, frame_list};
use crate::bytes::content_hash;
use crate::document::loss::Place;
use crate::document::{Cel, Document, Layer};
use crate::error::Result;
use crate::parallel;
use crate::pixels::{Point, Rect};
use crate::text::quoted;

/// A document's layers, a group before its children, with hashes in place of pixels.
pub(super) struct Stack {
    entries: Vec<Entry>,
    frames: usize,
}

struct Entry {
    /// Without cels or children.
    layer: Layer,
    parent: Option<usize>,
    members: Vec<String>,
    /// By frame; only of cels in which something shows.
    cels: BTreeMap<usize, Fingerprint>,
}

/// Equal for cels that look the same, however their formats crop them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fingerprint {
    corner: (i32, i32),
    width: u32,
    pixels: u128,
    opacity: u8,
    z_index: i32,
    notes: u128,
}

impl Stack {
    pub fn of(document: &Document) -> Result<Self> {
        let mut entries = Vec::new();
        let mut pending: Vec<(&Layer, Option<usize>)> =
            document.layers.iter().rev().map(|layer| (layer, None)).collect();
        while let Some((layer, parent)) = pending.pop() {
            pending.extend(layer.children.iter().rev().map(|child| (child, Some(entries.len()))));
            entries.push(Entry {
                layer: Layer { cels: BTreeMap::new(), children: Vec::new(), ..layer.clone() },
                parent,
                members: layer.children.iter().map(|child| child.name.clone()).collect(),
                cels: fingerprints(document, layer)?,
            });
        }
        Ok(Self { entries, frames: document.frames.len() })
    }

    fn names(&self) -> Vec<&str> {
        self.entries.iter().map(|entry| entry.layer.name.as_str()).collect()
    }
}

fn fingerprints(document: &Document, layer: &Layer) -> Result<BTreeMap<usize, Fingerprint>> {
    let distinct: Vec<&Cel> = layer
        .cels
        .values()
        .map(|cel| (cel.content.identity(), cel))
        .collect::<BTreeMap<_, _>>()
        .into_values()
        .collect();
    let shown = parallel::map(distinct.len(), document.size.area(), |index| {
        let bitmap = document.load(layer, distinct[index])?;
        let Some(bounds) = bitmap.image.bounds() else { return Ok(None) };
        let mut part = bitmap.image.cropped(bounds, &document.budget)?;
        part.clear_unseen();
        Ok(Some((distinct[index].content.identity(), (bounds, content_hash(part.as_bytes())))))
    })?;
    let shown: HashMap<usize, (Rect, u128)> = shown.into_iter().flatten().collect();
    let fingerprint = |(&frame, cel): (&usize, &Cel)| {
        let &(bounds, pixels) = shown.get(&cel.content.identity())?;
        let Point { x, y } = cel.position.plus(bounds.origin());
        Some((
            frame,
            Fingerprint {
                corner: (x, y),
                width: bounds.width,
                pixels,
                opacity: cel.opacity.to_byte(),
                z_index: cel.z_index,
                notes: content_hash(
                    format!("{:?}", (&cel.user_data.text, &cel.user_data.properties)).as_bytes(),
                ),
            },
        ))
    };
    Ok(layer.cels.iter().filter_map(fingerprint).collect())
}

pub(super) fn compare(old: &Stack, new: &Stack, changes: &mut Changes) {
    let (before, after) = (&old.entries[..], &new.entries[..]);
    let is_known_by_content = |entry: &Entry| !entry.cels.is_empty() || !entry.members.is_empty();
    let pairing = Pairing::new(before.len(), after.len())
        .by(before, after, |entry| Some((&entry.layer.name, &entry.cels, &entry.members)))
        .by(before, after, |entry| Some(&entry.layer.name))
        .by(before, after, |entry| {
            is_known_by_content(entry).then_some((&entry.cels, &entry.members))
        });
    let pairs = pairing.report(&old.names(), &new.names(), Place::Layer, changes);
    let new_of: HashMap<usize, usize> = pairs.iter().copied().collect();
    for &(old_index, new_index) in &pairs {
        let (was, is) = (&before[old_index], &after[new_index]);
        let place = Place::layer(&is.layer.name);
        settings(&was.layer, &is.layer, &place, changes);
        if was.parent.map(|parent| new_of.get(&parent)) != is.parent.as_ref().map(Some) {
            let home = is.parent.map_or("the top level".into(), |parent| {
                format!("group {}", quoted(&after[parent].layer.name))
            });
            changes.note(ChangeKind::Changed, place.clone(), format!("moved to {home}"));
        }
        let frames: Vec<usize> = (0..old.frames.min(new.frames))
            .filter(|frame| was.cels.get(frame) != is.cels.get(frame))
            .collect();
        if !frames.is_empty() {
            changes.note(ChangeKind::Changed, place, format!("changed in {}", frame_list(&frames)));
        }
    }
    for neighbours in pairs.windows(2).filter(|neighbours| neighbours[0].0 > neighbours[1].0) {
        let [below, above] = [0, 1].map(|side| &after[neighbours[side].1].layer.name);
        changes.note(
            ChangeKind::Changed,
            Place::layer(above),
            format!("now lies above {}", quoted(below)),
        );
    }
}

fn settings(old: &Layer, new: &Layer, place: &Place, changes: &mut Changes) {
    if old.visible != new.visible {
        changes.note(
            ChangeKind::Changed,
            place.clone(),
            if new.visible { "now shown" } else { "now hidden" },
        );
    }
    // By the byte, which is as fine as every format can store it.
    let percent =
        |layer: &Layer| format!("{}%", (f64::from(layer.opacity.to_byte()) / 0.255).round() / 10.0);
    changes.value(place, "opacity", percent(old), percent(new));
    changes.value(place, "blend mode", old.blend.name(), new.blend.name());
    changes.user_data(place, &old.user_data, &new.user_data);
    if old.locked != new.locked {
        changes.note(
            ChangeKind::Changed,
            place.clone(),
            if new.locked { "now locked" } else { "now unlocked" },
        );
    }
}
