//! PNG, APNG, GIF and WebP: as files to export, and as frames to make a project from.
//!
//! They are opened like any other file. [`Options`] says how pictures without frames of their own
//! become an animation.
//!
//! ```
//! use pixferry::{Image, OpenOptions, Project, Rgba, Size, Sprite};
//!
//! let strip = Image::from_fn(Size::new(48, 16), |x, _| Rgba::opaque(x as u8, 0, 0))?;
//! let mut options = OpenOptions::default();
//! options.images.grid = Some(Size::new(16, 16));
//! let walk = Project::from_bytes(strip.to_png()?, &options)?;
//! assert_eq!(walk.outline().frame_count(), 3);
//! assert_eq!(walk.draw(2)?.pixel(0, 0), Some(Rgba::opaque(32, 0, 0)));
//! # Ok::<(), pixferry::Error>(())
//! ```

mod bits;
mod changes;
mod gif;
mod model;
mod open;
mod patch;
mod player;
mod png;
mod sequence;
mod sheet;
mod sheet_data;
#[cfg(test)]
mod tests;
mod timing;
mod webp;

use std::path::PathBuf;
use std::time::Duration;

use super::{Codec, Decoder, Encoder};
use crate::pixels::Size;

pub(super) const APNG: Codec = Codec {
    decoder: Some(Decoder {
        detect: |input| png::is_animated(input),
        read: |input| open::open(input, png::read),
    }),
    encoder: Some(Encoder::Animation(png::write_animation)),
};

/// A sheet's JSON counts as a way to name its PNG.
pub(super) const PNG: Codec = Codec {
    decoder: Some(Decoder {
        detect: |input| png::detect(input.head()) || sheet_data::detect(input.head()),
        read: |input| open::open(input, png::read),
    }),
    encoder: Some(Encoder::Still(png::write_still)),
};

pub(super) const GIF: Codec = Codec {
    decoder: Some(Decoder {
        detect: |input| gif::detect(input.head()),
        read: |input| open::open(input, gif::read),
    }),
    encoder: Some(Encoder::Animation(gif::write)),
};

pub(super) const WEBP: Codec = Codec {
    decoder: Some(Decoder {
        detect: |input| webp::detect(input.head()),
        read: |input| open::open(input, webp::read),
    }),
    encoder: Some(Encoder::Animation(webp::write)),
};

/// How images become frames. At most one of `sequence`, `grid` and `sheet_data` may be set.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Options {
    /// The file is the first of several whose names differ only in their last number, such as
    /// `walk_00.png`. They follow in the order of those numbers. Default: false.
    pub sequence: bool,
    /// The image is a sheet of frames of this size, in rows from the top left. Default: none.
    pub grid: Option<Size>,
    /// The image is a sheet that this file describes, in Aseprite's JSON. Default: none.
    pub sheet_data: Option<PathBuf>,
    /// How long a frame shows if its file does not say. Default: 100 ms.
    pub duration: Option<Duration>,
}
