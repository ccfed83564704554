//! Writing a choice of layers by editing the file itself, so that all else in it stays.

use std::collections::BTreeSet;
use std::ops::Range;

use super::container::{LAYERS, MAIN, MERGED, PREVIEW};
use super::xml::{self, Element};
use super::{File, previews};
use crate::bytes::zip::{Builder, NewEntry};
use crate::codec::Excerpt;
use crate::error::Result;
use crate::pixels::Size;
use crate::sorting::Arrange;

/// `None` if more than the layers is chosen, or if Krita would not draw the edited file as the choice is drawn.
pub(super) fn write(file: &File, excerpt: &Excerpt) -> Result<Option<Vec<u8>>> {
    let scene = &file.scene;
    let only_layers = excerpt.area == scene.size.into()
        && excerpt.factor == Size::new(1, 1)
        && excerpt.frames.iter().copied().eq(0..scene.timeline.frames)
        && excerpt.outline.durations == file.outline.durations;
    if !only_layers || scene.format.is_err() {
        return Ok(None);
    }
    // Holders have lower numbers than what they hold.
    let mut removed: Vec<bool> =
        scene.nodes.iter().map(|node| excerpt.left_out.contains(&node.id)).collect();
    for (index, node) in scene.nodes.iter().enumerate() {
        if removed[index] {
            node.children().for_each(|child| removed[child] = true);
        }
    }
    let is_changed = |index: usize| {
        removed[index] || scene.nodes[index].shows(excerpt.visibility) != scene.nodes[index].visible
    };
    let kept =
        || scene.nodes.iter().zip(&removed).filter(|(_, gone)| !**gone).map(|(node, _)| node);
    let sources: BTreeSet<usize> = kept().filter_map(|node| node.source()).collect();
    file.budget.check_work((sources.len() as u64 * 64).saturating_mul(scene.nodes.len() as u64))?;
    let spoils_clone = |&source: &usize| {
        removed[source]
            || scene.parts_of(source).into_iter().any(|at| at != source && is_changed(at))
    };
    if sources.iter().any(spoils_clone) || scene.root.iter().all(|&index| removed[index]) {
        return Ok(None);
    }

    let (text, _) = file.container.main_document(&file.budget)?;
    let mut edits = Vec::new();
    for index in (0..scene.nodes.len()).filter(|&index| is_changed(index)) {
        let node = &scene.nodes[index];
        let Some(span) = node.span.clone() else { return Ok(None) };
        edits.push(match removed[index] {
            true => (span, String::new()),
            false => switched(&text, span, !node.visible, file)?,
        });
    }
    let stems: BTreeSet<&str> = kept().map(|node| node.file.as_str()).collect();
    let gone: BTreeSet<&str> = scene
        .nodes
        .iter()
        .map(|node| node.file.as_str())
        .filter(|stem| !stems.contains(stem))
        .collect();
    let keys = kept().filter_map(|node| node.track()).flat_map(|track| &track.0);
    let needed: BTreeSet<&str> =
        keys.filter_map(|key| scene.rasters[key.raster].file.as_deref()).collect();
    let is_gone = |name: &str| {
        name.rsplit_once(LAYERS).is_some_and(|(_, own)| {
            own.split('.').next().is_some_and(|stem| gone.contains(stem))
                && !needed.contains(own.trim_end_matches(".defaultpixel"))
        })
    };

    let (archive, mut builder, mut copied) = (&file.container.archive, Builder::new(), 0);
    for name in archive.names().filter(|name| name != MERGED && name != PREVIEW && !is_gone(name)) {
        if name == MAIN {
            builder.add(NewEntry::deflated(MAIN, edited(&text, &mut edits).as_bytes())?)?;
        } else {
            // Entries can overlap, so together they may be far larger than the file.
            copied += archive.entry(&name)?.packed().len() as u64;
            file.budget.check_memory(copied)?;
            builder.copy(archive, &name)?;
        }
    }
    let copy = previews::reopen(builder, &file.budget)?;
    // The layers that are gone may have been those that made it an animation.
    let is_same_length = copy.outline.durations == file.outline.durations;
    is_same_length.then(|| previews::complete(&copy)).transpose()
}

/// The edit that sets the switch of the element at `span`.
fn switched(
    text: &str,
    span: Range<usize>,
    visible: bool,
    file: &File,
) -> Result<(Range<usize>, String)> {
    let element = Element::parse(&text[span.clone()], &file.budget)?;
    let others = element.attributes.iter().filter(|(name, _)| name != "visible");
    let attributes = others.map(|(name, value)| (name.as_str(), value.as_str()));
    let switch = ("visible", if visible { "1" } else { "0" });
    let tag = xml::open_tag(&element.name, attributes.chain([switch]));
    let closing = if element.tag.end == element.end { "/>" } else { ">" };
    Ok((span.start..span.start + element.tag.end, tag + closing))
}

/// An edit that lies within an earlier one is void.
fn edited(text: &str, edits: &mut [(Range<usize>, String)]) -> String {
    edits.arrange_by_key(|(span, _)| span.start);
    let (mut out, mut done) = (String::new(), 0);
    for (span, replacement) in edits {
        if span.start >= done {
            out.extend([&text[done..span.start], replacement]);
            done = span.end;
        }
    }
    out + &text[done..]
}
