//! What artists attach to a sprite besides pixels: tags, slices, guides and notes.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::pixels::{Point, Rect, Rgba, Size};
use crate::text::by_name;

/// A named range of frames.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tag {
    /// Need not be unique.
    pub name: String,
    /// The first frame, from 0.
    pub first: usize,
    /// The last frame, inclusive.
    pub last: usize,
    /// The order in which the frames play.
    pub direction: Direction,
    /// How often it plays; 0 is for ever. In ping-pong each way counts as once.
    pub repeat: u16,
    /// Notes and label colour.
    pub user_data: UserData,
    /// No artist made it: it only carries how a file plays, so its name and its existence are never a loss.
    pub(crate) invented: bool,
}

impl Tag {
    /// What Aseprite gives every new tag, so no choice of the artist's.
    pub(crate) const USUAL_COLOR: Rgba = Rgba::opaque(0, 0, 0);

    /// A tag that plays forwards for ever.
    pub fn new(name: impl Into<String>, frames: RangeInclusive<usize>) -> Self {
        let (first, last) = frames.into_inner();
        Self {
            name: name.into(),
            first,
            last,
            direction: Direction::Forward,
            repeat: 0,
            invented: false,
            user_data: UserData::default(),
        }
    }

    /// The frames of one cycle in the order shown. Ping-pong does not show its end frames twice.
    pub fn cycle(&self) -> Vec<usize> {
        let mut frames: Vec<usize> = (self.first..=self.last).collect();
        if matches!(self.direction, Direction::Reverse | Direction::PingPongReverse) {
            frames.reverse();
        }
        if matches!(self.direction, Direction::PingPong | Direction::PingPongReverse)
            && frames.len() > 2
        {
            let back: Vec<usize> = frames[1..frames.len() - 1].iter().rev().copied().collect();
            frames.extend(back);
        }
        frames
    }
}

/// The order in which a [`Tag`] plays.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Direction {
    /// First to last.
    #[default]
    Forward,
    /// Last to first.
    Reverse,
    /// First to last, and back.
    PingPong,
    /// Last to first, and back.
    PingPongReverse,
}

impl Direction {
    const ALL: [Self; 4] = [Self::Forward, Self::Reverse, Self::PingPong, Self::PingPongReverse];

    /// The name in reports and sheet data: `forward`, `reverse`, `pingpong` or `pingpong_reverse`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Forward => "forward",
            Self::Reverse => "reverse",
            Self::PingPong => "pingpong",
            Self::PingPongReverse => "pingpong_reverse",
        }
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|way| way.name() == name)
    }
}

impl FromStr for Direction {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        by_name("direction", &Self::ALL, Self::name, text)
    }
}

/// A named area of the canvas that may move from frame to frame, such as a hitbox.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Slice {
    /// Need not be unique.
    pub name: String,
    /// In order of frame. Each holds until the next.
    pub keys: Vec<SliceKey>,
    /// Notes and label colour.
    pub user_data: UserData,
}

impl Slice {
    /// What Aseprite gives every new slice, so no choice of the artist's.
    pub(crate) const USUAL_COLOR: Rgba = Rgba::opaque(0, 0, 255);

    /// A slice from its keys, in order of frame.
    pub fn new(name: impl Into<String>, keys: Vec<SliceKey>) -> Self {
        Self { name: name.into(), keys, user_data: UserData::default() }
    }

    /// The key in force at `frame`, or `None` if the slice is not there then.
    pub fn key_at(&self, frame: usize) -> Option<&SliceKey> {
        self.keys.iter().rfind(|key| key.frame <= frame).filter(|key| key.bounds.size().area() > 0)
    }
}

/// Where a [`Slice`] lies from one frame on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct SliceKey {
    /// The first frame that this applies to.
    pub frame: usize,
    /// On the canvas. An empty rectangle hides the slice.
    pub bounds: Rect,
    /// The stretchable middle of a nine-patch, relative to `bounds`.
    pub center: Option<Rect>,
    /// Relative to `bounds`.
    pub pivot: Option<Point>,
}

impl SliceKey {
    /// A key without nine-patch or pivot.
    pub fn new(frame: usize, bounds: Rect) -> Self {
        Self { frame, bounds, center: None, pivot: None }
    }
}

/// A ruler line, which is never drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guide {
    /// Across the canvas at this y.
    Horizontal(i32),
    /// Down the canvas at this x.
    Vertical(i32),
}

/// An artist's notes on a layer, cel, tag or other part.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct UserData {
    /// Empty if there is none.
    pub text: String,
    /// The label colour in the editor.
    pub color: Option<Rgba>,
    /// The user's own typed values.
    pub(crate) properties: Properties,
    /// Typed values that editor extensions stored, by the extension's name.
    pub(crate) extension_properties: Vec<(String, Properties)>,
}

impl UserData {
    pub(crate) fn has_properties(&self) -> bool {
        !self.properties.is_empty() || !self.extension_properties.is_empty()
    }
}

pub(crate) type Properties = Vec<(String, Property)>;

/// A typed value in [`UserData`].
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Property {
    Null,
    Bool(bool),
    Integer(i128),
    /// In 65,536ths.
    Fixed(i32),
    Float(f64),
    Text(String),
    Point(Point),
    Size(Size),
    Rect(Rect),
    Uuid([u8; 16]),
    List(Vec<Property>),
    Map(Properties),
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_follows_the_direction() {
        let cycle = |direction| Tag { direction, ..Tag::new("", 2..=5) }.cycle();
        assert_eq!(cycle(Direction::Reverse), [5, 4, 3, 2]);
        assert_eq!(cycle(Direction::PingPong), [2, 3, 4, 5, 4, 3]);
        assert_eq!(cycle(Direction::PingPongReverse), [5, 4, 3, 2, 3, 4]);
    }
}
