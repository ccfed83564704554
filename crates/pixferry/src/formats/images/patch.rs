//! What every image file comes down to: rectangles of pixels, laid on a canvas one after another.

use std::time::Duration;

use crate::bytes::Bytes;
use crate::document::loss::Warning;
use crate::document::{CelImage, Slice, Tag};
use crate::pixels::{Point, Rect, Rgba, Size};

/// The content of one or more image files, with its pixels still packed.
#[derive(Debug, Default)]
pub(super) struct Film {
    pub size: Size,
    /// One for each frame.
    pub patches: Vec<Patch>,
    /// How often it plays; 0 is for ever.
    pub plays: u16,
    /// That of an indexed PNG.
    pub palette: Vec<Rgba>,
    pub color_profile: Option<Bytes>,
    pub tags: Vec<Tag>,
    pub slices: Vec<Slice>,
    pub warnings: Vec<Warning>,
}

/// What one frame adds to the canvas.
#[derive(Debug, Clone)]
pub(super) struct Patch {
    pub at: Point,
    pub image: CelImage,
    pub blend: Blend,
    pub disposal: Disposal,
    /// The canvas is cleared first, so that no earlier frame matters.
    pub fresh: bool,
    /// `None` if the file does not say.
    pub duration: Option<Duration>,
}

impl Patch {
    /// A frame that stands alone.
    pub fn still(image: CelImage) -> Self {
        let (at, blend, disposal) = (Point::ORIGIN, Blend::Replace, Disposal::Keep);
        Self { at, image, blend, disposal, fresh: true, duration: None }
    }

    pub fn area(&self) -> Rect {
        Rect::new(self.at, self.image.size())
    }
}

/// How a frame's pixels meet those on the canvas.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Blend {
    Replace,
    Over,
}

/// What becomes of a frame's rectangle when its time is over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Disposal {
    Keep,
    Clear,
    /// It goes back to what it was before the frame.
    Restore,
}
