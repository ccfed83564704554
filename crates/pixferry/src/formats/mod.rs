//! Each format's native model, for what [`Project`](crate::Project) and
//! [`Document`](crate::document::Document) do not show.
//!
//! Each editor's module has a `File` that loses nothing, with `read` and `write`. A `File` is a
//! [`Sprite`](crate::Sprite), and [`Project::native`](crate::Project::native) finds it in an opened project.

mod capabilities;
pub(crate) mod codec;
mod dump;
pub(crate) mod format;
mod input;
mod neutral;
pub(crate) mod project;
mod table;
#[cfg(test)]
pub(crate) mod testing;

#[cfg(feature = "aseprite")]
pub mod aseprite;
#[cfg(feature = "html")]
mod html;
#[cfg(feature = "images")]
pub mod images;
#[cfg(feature = "kpix")]
pub mod kpix;
#[cfg(feature = "openraster")]
pub mod openraster;
#[cfg(feature = "palettes")]
mod palettes;
#[cfg(feature = "pixbin")]
pub mod pixbin;
#[cfg(feature = "pixelorama")]
pub mod pixelorama;
#[cfg(feature = "pixquare")]
pub mod pixquare;
#[cfg(feature = "pxo-draft")]
pub mod pxo_draft;
#[cfg(feature = "quad")]
pub mod quad;
#[cfg(feature = "tiled")]
mod tiled;

pub(crate) use capabilities::{Capabilities, Groups, Opacities, Owner, Tags, Tilemaps, Timing};
pub(crate) use codec::WriteOptions;
pub(crate) use codec::{Codec, Companion, Cut, Decoder, Encoder, Native, Reel, Target, Written};
pub(crate) use dump::Dump;
pub(crate) use input::Input;
pub(crate) use neutral::Neutral;
