//! How the objects of a file are named and listed.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::text::quoted;

/// The kinds of object that can be drawn, from the most complete to the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ObjectKind {
    /// Bones that play side by side.
    Skeleton,
    /// Objects shown one after another.
    Animation,
    /// Objects shown together.
    Slot,
    /// One drawing.
    Keyframe,
    /// Areas for collision.
    Hitbox,
}

impl ObjectKind {
    pub(super) const ALL: [Self; 5] =
        [Self::Skeleton, Self::Animation, Self::Slot, Self::Keyframe, Self::Hitbox];

    /// The key that the file lists them under, such as `animation`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Skeleton => "skeleton",
            Self::Animation => "animation",
            Self::Slot => "slot",
            Self::Keyframe => "keyframe",
            Self::Hitbox => "hitbox",
        }
    }

    pub(super) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }
}

/// One object of a file. It displays and parses as `animation:3`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId {
    /// The list that holds it.
    pub kind: ObjectKind,
    /// Its place in that list, from 0.
    pub index: usize,
}

impl fmt::Display for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.kind.name(), self.index)
    }
}

impl FromStr for ObjectId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = text.split_once(':').and_then(|(kind, index)| {
            Some(Self { kind: ObjectKind::from_name(kind)?, index: index.parse().ok()? })
        });
        parsed.ok_or_else(|| {
            let kinds = ObjectKind::ALL.map(ObjectKind::name).join(", ");
            Error::request(format!(
                "expected a type ({kinds}) and a number, such as animation:0, found {}",
                quoted(text)
            ))
        })
    }
}

/// An object as [`File::objects`](super::File::objects) lists it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Object {
    /// What to ask for it by.
    pub id: ObjectId,
    /// Its own name, or one such as `animation 3`.
    pub name: String,
    /// The length of one pass; 0 for an object that holds no animation.
    pub ticks: u64,
}

/// A reference to another QUAD file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Its place in the file's `link` list.
    pub index: usize,
    /// The place in [`Options::links`](super::Options::links) of the file that it draws.
    pub target: usize,
}
