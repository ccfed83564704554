//! PNG, APNG, GIF, WebP and BMP: as files to export, and as frames to make a project from.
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
mod bmp;
mod changes;
mod cheapest;
mod color;
mod entries;
mod gif;
mod grid;
mod model;
mod open;
mod pages;
mod patch;
mod pictures;
mod player;
mod png;
mod sequence;
mod sheet;
mod sheet_data;
#[cfg(test)]
mod tests;
mod timeline;
mod timing;
mod webp;

pub use crate::codec::options::images::Options;
use crate::codec::{Codec, Decoder, Encoder};

pub(crate) const APNG: Codec = Codec {
    decoder: Some(Decoder {
        detect: |input| png::is_animated(input),
        read: |input| open::open(input, png::read),
    }),
    encoder: Some(Encoder::Animation(png::write_animation)),
};

pub(crate) const BMP: Codec = Codec {
    decoder: Some(Decoder {
        detect: |input| bmp::detect(input.head()),
        read: |input| open::open(input, bmp::read),
    }),
    encoder: Some(Encoder::Still(bmp::write)),
};

/// A sheet's JSON counts as a way to name its PNG.
pub(crate) const PNG: Codec = Codec {
    decoder: Some(Decoder {
        detect: |input| png::detect(input.head()) || sheet_data::detect(input.head()),
        read: |input| open::open(input, png::read),
    }),
    encoder: Some(Encoder::Still(png::write_still)),
};

pub(crate) const GIF: Codec = Codec {
    decoder: Some(Decoder {
        detect: |input| gif::detect(input.head()),
        read: |input| open::open(input, gif::read),
    }),
    encoder: Some(Encoder::Animation(gif::write)),
};

pub(crate) const WEBP: Codec = Codec {
    decoder: Some(Decoder {
        detect: |input| webp::detect(input.head()),
        read: |input| open::open(input, webp::read),
    }),
    encoder: Some(Encoder::Animation(webp::write)),
};
