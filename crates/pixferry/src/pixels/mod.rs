//! Images, colours and the arithmetic on them that several formats share.

mod blend_mode;
mod cel_cache;
mod color;
mod difference;
#[cfg(any(feature = "sheet", feature = "tiled"))]
pub(crate) mod extrude;
mod geometry;
#[cfg(any(feature = "pixelorama", feature = "pxo-draft"))]
pub(crate) mod godot;
mod image;
#[cfg(any(feature = "quad", feature = "sheet"))]
pub(crate) mod packing;
mod palette;
pub(crate) mod png;
#[cfg(feature = "pixquare")]
pub(crate) mod premultiplied;
pub(crate) mod quantize;
pub(crate) mod simd;
pub(crate) mod straight;
#[cfg(any(feature = "openraster", feature = "pixquare"))]
pub(crate) mod w3c;

pub use blend_mode::BlendMode;
pub(crate) use cel_cache::CelCache;
pub use color::{Opacity, Rgba};
pub use difference::Difference;
pub use geometry::{Point, Rect, Size};
pub use image::Image;
pub(crate) use palette::{ColorTable, Indexed};
