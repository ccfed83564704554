//! What changed between two sprites, of one format or of two.
//!
//! ```
//! use std::time::Duration;
//! use pixferry::document::{Document, Layer};
//! use pixferry::{Project, Size};
//!
//! let before = Document::new(Size::new(8, 8), [Duration::from_millis(100)]);
//! let mut after = before.clone();
//! after.layers.push(Layer::new("Hat"));
//!
//! let diff = pixferry::diff::diff(&Project::from_document(before)?, &Project::from_document(after)?)?;
//! assert_eq!(diff.changes[0].to_string(), r#"layer "Hat": added"#);
//! # Ok::<(), pixferry::Error>(())
//! ```

mod layers;
mod lettering;
mod native;
mod outline;
mod pairing;
mod picture;
mod report;
mod stack;
mod summary;
mod tilesets;
mod words;

use std::fmt;

use stack::Stack;
pub use summary::summary;

use crate::codec::Framing;
use crate::document::loss::{Losses, Place};
use crate::document::sprite::Sprite;
use crate::document::{Document, UserData};
use crate::error::{Error, Result};
use crate::pixels::{Difference, Image};
use crate::project::Project;
use crate::select::{Clip, Selection};
use crate::text::quoted;

/// All that differs between two sprites.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Diff {
    /// Changes to the canvas, timing, layers, masks, tilesets, tags, slices and palette.
    pub changes: Vec<Change>,
    /// For each frame that both sprites have, how far its pictures are apart.
    pub frames: Vec<Difference>,
    /// `None` unless both hold a picture.
    clips: Option<[Clip; 2]>,
}

/// One change. It displays as `layer "Hat": opacity 100% became 50%`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// What sort of change it is.
    pub kind: ChangeKind,
    /// What changed, by its new name if it has one.
    pub place: Place,
    /// For people; the wording may change.
    pub message: String,
}

/// The sorts of [`Change`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// Only the second sprite has it.
    Added,
    /// Only the first sprite has it.
    Removed,
    /// It has the same content under another name.
    Renamed,
    /// Both have it, but not alike.
    Changed,
}

impl ChangeKind {
    /// The name in reports: `added`, `removed`, `renamed` or `changed`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Renamed => "renamed",
            Self::Changed => "changed",
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.message)
    }
}

/// Compares two projects. Each is drawn by its own editor's rules.
///
/// Within one format, how things are stored counts too: the colour mode, links between cels, palette
/// indices and the like, and failing any other change the format's own structure.
pub fn diff(before: &Project, after: &Project) -> Result<Diff> {
    let mut changes =
        Changes { list: Vec::new(), within_one_format: before.format() == after.format() };
    let clips = whole_clip(before)?.zip(whole_clip(after)?).map(<[Clip; 2]>::from);
    let mut frames = Vec::new();
    if let Some([old, new]) = &clips {
        outline::compare(old.outline(), new.outline(), &mut changes);
        let (was, is) = (Side::of(old)?, Side::of(new)?);
        outline::compare_documents(&was.document, &is.document, &mut changes);
        let tilesets = tilesets::compare(&was.stack.tilesets, &is.stack.tilesets, &mut changes);
        layers::compare(&was.stack, &is.stack, &tilesets, &mut changes);
        frames = picture::differences(old, new)?;
    } else {
        outline::compare(before.outline(), after.outline(), &mut changes);
    }

    let mut diff = Diff { changes: changes.list, frames, clips };
    if diff.is_empty()
        && let Some(detail) = native::first_difference(before, after)?
    {
        let message = format!("data outside the picture differs: {detail}");
        diff.changes.push(Change { kind: ChangeKind::Changed, place: Place::Sprite, message });
    }
    Ok(diff)
}

/// `None` if the project holds no picture.
fn whole_clip(project: &Project) -> Result<Option<Clip>> {
    match project.outline().frame_count() {
        0 => Ok(None),
        _ => project.clips(&Selection::default(), Framing::Project).map(|mut clips| clips.pop()),
    }
}

/// One of the sprites, ready to be compared.
struct Side {
    document: Document,
    stack: Stack,
}

impl Side {
    fn of(clip: &Clip) -> Result<Self> {
        let document = clip.document(&mut Losses::default())?;
        let stack =
            Stack::of(&document, clip.outline()).map_err(|error| clip.project().blame(error))?;
        Ok(Self { document, stack })
    }
}

impl Diff {
    /// Whether nothing differs.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.frames.iter().all(|frame| frame.is_none())
    }

    /// The two sprites as they were compared, which [`frames`](Self::frames) counts in: all the animations
    /// of a QUAD file are in a row. `None` unless both hold a picture.
    pub fn clips(&self) -> Option<&[Clip; 2]> {
        self.clips.as_ref()
    }

    /// Before, after and the changes side by side, with a labelled row for each of the first frames that differ.
    /// In the third column green pixels were added, red ones removed and yellow ones changed.
    pub fn to_image(&self) -> Result<Image> {
        let [before, after] =
            self.clips.as_ref().ok_or_else(|| Error::request("there is no picture to compare"))?;
        picture::side_by_side(before, after, &self.frames)
    }
}

struct Changes {
    list: Vec<Change>,
    /// Between two formats, what each merely stores in its own way is no change.
    within_one_format: bool,
}

impl Changes {
    fn note(&mut self, kind: ChangeKind, place: Place, message: impl Into<String>) {
        self.list.push(Change { kind, place, message: message.into() });
    }

    fn changed(&mut self, place: &Place, message: impl Into<String>) {
        self.note(ChangeKind::Changed, place.clone(), message);
    }

    /// Notes "now `on`" or "now `off`" if a switch was flipped.
    fn switch(&mut self, place: &Place, [before, after]: [bool; 2], [on, off]: [&str; 2]) {
        if before != after {
            self.changed(place, format!("now {}", if after { on } else { off }));
        }
    }

    /// Notes "`what` `before` became `after`" unless the two read the same.
    fn value(
        &mut self,
        place: &Place,
        what: &str,
        before: impl fmt::Display,
        after: impl fmt::Display,
    ) {
        let (before, after) = (before.to_string(), after.to_string());
        if before != after {
            self.changed(place, format!("{what} {before} became {after}"));
        }
    }

    fn user_data(&mut self, place: &Place, before: &UserData, after: &UserData) {
        self.value(place, "text", quoted(&before.text), quoted(&after.text));
        if !is_same_label(before, after, self.within_one_format) {
            let label = |data: &UserData| data.color.map_or("none".into(), |it| it.to_string());
            self.value(place, "label colour", label(before), label(after));
        }
        if !has_same_properties(before, after) {
            self.changed(place, "properties changed");
        }
    }
}

fn is_same_note(a: &UserData, b: &UserData, within_one_format: bool) -> bool {
    a.text == b.text && is_same_label(a, b, within_one_format) && has_same_properties(a, b)
}

/// Some editors give every part a colour, so between formats having none is no change.
fn is_same_label(a: &UserData, b: &UserData, within_one_format: bool) -> bool {
    a.color == b.color || !within_one_format && a.color.and(b.color).is_none()
}

/// By their spelling, in which NaN equals itself.
fn has_same_properties(a: &UserData, b: &UserData) -> bool {
    let spelled = |data: &UserData| format!("{:?}", (&data.properties, &data.extension_properties));
    !(a.has_properties() || b.has_properties()) || spelled(a) == spelled(b)
}
