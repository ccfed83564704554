//! Opens the project files of sprite editors, draws them as their editor does, moves them between
//! editors, and packs them for game engines.

#![cfg_attr(not(all(feature = "all-formats", feature = "sheet")), allow(dead_code, unused_imports))]

mod bytes;
pub mod convert;
pub mod diff;
pub mod document;
mod error;
pub mod formats;
mod limits;
mod output;
mod parallel;
mod pixels;
mod select;
#[cfg(feature = "sheet")]
pub mod sheet;
mod text;

pub use document::loss::{Loss, LossKind, Place, Warning};
pub use document::sprite::{LayerId, LayerInfo, LayerRole, Outline, Sprite, Visibility};
pub use error::{Error, ErrorKind, Location, Result};
pub use formats::format::Format;
pub use formats::project::{OpenOptions, Project, open};
pub use limits::{Limit, Limits};
pub use output::Output;
pub use pixels::{BlendMode, Difference, Image, Opacity, Point, Rect, Rgba, Size};
pub use select::{Clip, Selection};
pub use text::decode_text;
