//! The editor's words for the fields of a template. It fills them in rounds, and leaves unknown ones as they are.

use std::path::{Component, Path};

use super::opened::Opened;
use crate::document::Tag;
use crate::error::{Error, Result};
use crate::naming::{Field, Filling, Template, Words, for_windows};
use crate::text::quoted;

const OF_FILES: &Words = &[
    ("fullname", Field::FullName),
    ("path", Field::Dir),
    ("name", Field::FileName),
    ("title", Field::Name),
    ("extension", Field::Extension),
];
const OF_PARTS: &Words =
    &[("layer", Field::Layer), ("group", Field::Group), ("slice", Field::Slice)];
const OF_FRAMES: &Words = &[
    ("tag", Field::Tag),
    ("innertag", Field::Tag),
    ("outertag", Field::OuterTag),
    ("frame", Field::Frame),
    ("tagframe", Field::TagFrame),
    ("duration", Field::Duration),
];

/// Whether the name of a `--save-as` is a template, which then describes the source.
pub(super) fn is_template(name: &str) -> bool {
    let words = OF_FILES.iter().chain(OF_PARTS).chain(OF_FRAMES).map(|&(word, _)| word);
    words
        .filter(|word| !matches!(*word, "group" | "duration"))
        .any(|word| name.contains(&format!("{{{word}}}")))
}

pub(super) fn has_number(format: &str) -> bool {
    Template::parse_only(format, OF_FRAMES)
        .fields()
        .any(|field| matches!(field, Field::Frame | Field::TagFrame))
}

pub(super) fn with_file(format: &str, path: &Path) -> String {
    let text =
        |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
    Template::parse_only(format, OF_FILES).fill_from(|field| {
        Filling::Text(match field {
            Field::FullName => text(Some(path.as_os_str())),
            Field::Dir => text(path.parent().map(Path::as_os_str)),
            Field::FileName => text(path.file_name()),
            Field::Name => text(path.file_stem()),
            _ => text(path.extension()),
        })
    })
}

pub(super) fn with_parts(format: &str, [layer, group]: [&str; 2], slice: &str) -> String {
    Template::parse_only(format, OF_PARTS).fill_from(|field| match field {
        Field::Layer => Filling::Text(layer.into()),
        Field::Group => Filling::Text(group.into()),
        _ => Filling::Text(slice.into()),
    })
}

/// A frame among those that are exported together.
#[derive(Clone, Copy)]
pub(super) struct Position {
    /// In the file.
    pub frame: usize,
    pub number: usize,
}

/// The shortest tag that covers a frame.
pub(super) fn inner_tag<'a>(tags: &[&'a Tag], frame: usize) -> Option<&'a Tag> {
    covering(tags, frame).min_by_key(|tag| tag.last - tag.first)
}

fn covering<'a>(tags: &[&'a Tag], frame: usize) -> impl Iterator<Item = &'a Tag> {
    tags.iter().copied().filter(move |tag| (tag.first..=tag.last).contains(&frame))
}

/// Without a position, as for an animation's file, the numbers are empty.
pub(super) fn with_frame(
    format: &str,
    file: &Opened,
    tag: Option<&Tag>,
    at: Option<Position>,
) -> String {
    let template = Template::parse_only(format, OF_FRAMES);
    let tags =
        if template.fields().any(|field| field != Field::Frame) { file.tags() } else { Vec::new() };
    let inner = tag.or_else(|| inner_tag(&tags, at?.frame));
    let outer = at.and_then(|at| {
        covering(&tags, at.frame).min_by_key(|tag| std::cmp::Reverse(tag.last - tag.first))
    });
    let name =
        |tag: Option<&Tag>| Filling::Text(tag.map(|tag| tag.name.clone()).unwrap_or_default());
    template.fill_from(|field| match (field, at) {
        (Field::Tag, _) => name(inner),
        (Field::OuterTag, _) => name(outer.or(tag)),
        (_, None) => name(None),
        (Field::Frame, Some(at)) => Filling::Number(at.number),
        (Field::TagFrame, Some(at)) => {
            Filling::Number(inner.map_or(at.number, |tag| at.frame.saturating_sub(tag.first)))
        }
        (_, Some(at)) => Filling::Number(milliseconds(file, at.frame) as usize),
    })
}

pub(super) fn milliseconds(file: &Opened, frame: usize) -> u64 {
    (file.outline().durations[frame].as_secs_f64() * 1e3).round().max(1.0) as u64
}

/// Numbers the frames by the digits that end the title, or else from 1.
pub(super) fn numbered(format: &str) -> String {
    let extension = Path::new(format).extension().map_or(0, |extension| extension.len() + 1);
    let (title, extension) = format.split_at(format.len() - extension);
    let start = title.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = Some(&title[start.len()..]).filter(|digits| !digits.is_empty());
    format!("{start}{{frame{}}}{extension}", digits.unwrap_or("1"))
}

/// A name from a file may make folders, as it does in the editor, but may not lead out of the one that was named.
pub(super) fn check_stays_inside(path: &str, typed: &str) -> Result<()> {
    let ups = |text: &str| text.split(['/', '\\']).filter(|part| *part == "..").count();
    if ups(path) > ups(typed) || (Path::new(path).has_root() && !Path::new(typed).has_root()) {
        return Err(Error::request(format!(
            "a layer, tag or slice would lead out of the folder, to {}",
            quoted(path)
        )));
    }
    Ok(())
}

/// What a path becomes on Windows, if a name from a file has made it impossible there.
pub(super) fn renamed_for_windows(path: &str, typed: &str) -> Option<String> {
    if !cfg!(windows) || path == typed {
        return None;
    }
    // A tag such as "A: idle" must not choose the drive.
    let has_drive =
        |text| matches!(Path::new(text).components().next(), Some(Component::Prefix(_)));
    let local = (has_drive(path) && !has_drive(typed)).then(|| path.replacen(':', "_", 1));
    let possible = for_windows(Path::new(local.as_deref().unwrap_or(path)));
    possible.map(|path| path.to_string_lossy().into_owned()).or(local)
}
