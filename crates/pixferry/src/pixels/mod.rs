//! Images, colours and the arithmetic on them that several formats share.

mod blend_mode;
mod cel_cache;
mod color;
mod geometry;
mod image;
mod palette;
pub(crate) mod png;
pub(crate) mod quantize;
pub(crate) mod simd;
pub(crate) mod straight;

pub use blend_mode::BlendMode;
pub(crate) use cel_cache::CelCache;
pub use color::{Opacity, Rgba};
pub use geometry::{Point, Rect, Size};
pub use image::Image;
pub(crate) use palette::ColorTable;
