//! Opens the project files of sprite editors, draws them as their editor does, moves them between
//! editors, and packs them for game engines.
//!
//! | To | Start at |
//! |---|---|
//! | Open a file of any format, and draw it | [`open`], [`Project`], [`Sprite`] |
//! | Take some frames or layers | [`Project::select`] |
//! | Write it in another format | [`convert`] |
//! | Build or edit a sprite in code | [`document`] |
//! | Pack frames for an engine | [`sheet`] |
//! | Set options by the names of the command's flags | [`Settings`] |
//! | See what changed | [`diff`] |
//! | Reach what only one format has | [`formats`] |
//!
//! This builds a sprite, saves it for Aseprite, and opens it again. Any other extension would do as well.
//!
//! ```
//! use std::time::Duration;
//! use pixferry::document::{Cel, Document, Layer, Tag};
//! use pixferry::{Image, Rgba, Size, Sprite};
//!
//! let size = Size::new(8, 8);
//! let mut ball = Layer::new("Ball");
//! for frame in 0..4 {
//!     let dot = |x, y| if (x, y) == (frame, 3) { Rgba::opaque(255, 80, 0) } else { Rgba::CLEAR };
//!     ball.cels.insert(frame as usize, Cel::new(Image::from_fn(size, dot)?));
//! }
//! let mut document = Document::new(size, [Duration::from_millis(80); 4]);
//! document.layers.push(ball);
//! document.tags.push(Tag::new("roll", 0..=3));
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! let losses = document.save("ball.aseprite")?;
//! assert!(losses.is_empty());
//!
//! let project = pixferry::open("ball.aseprite")?;
//! assert_eq!(project.outline().tags[0].name, "roll");
//! assert_eq!(project.draw(2)?.pixel(2, 3), Some(Rgba::opaque(255, 80, 0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The library never prints and never panics on bad input. What it cannot keep comes back as a [`Warning`]
//! or a [`Loss`], and what a file may cost is bounded by [`Limits`].
//!
//! # Features
//!
//! Each format has a feature: `aseprite`, `pixquare`, `kpix`, `pixelorama`, `pxo-draft`, `openraster`, `quad`,
//! `pixbin`, `psd`, `krita`, `xcf`, `piskel`, `pyxel`, `pixilart`, `graphicsgale`, `images`, `palettes`, `html` and
//! `tiled`. `sheet` adds sprite sheets, and `threads` uses rayon for large work. All are on by default, and all
//! are pure Rust. `c-codecs` uses libdeflate and libzstd instead.

#![cfg_attr(
    not(all(feature = "all-formats", feature = "unstable-dropin")),
    allow(dead_code, unused_imports)
)]

mod bytes;
mod codec;
pub mod convert;
pub mod diff;
pub mod document;
#[cfg(feature = "unstable-dropin")]
#[doc(hidden)]
pub mod dropin;
mod error;
pub mod formats;
mod limits;
mod naming;
mod output;
mod parallel;
mod pixels;
mod project;
mod report;
#[cfg(feature = "unstable-saving")]
#[doc(hidden)]
pub mod saving;
mod select;
#[cfg(feature = "sheet")]
pub mod sheet;
mod sorting;
mod text;

pub use codec::{Format, OpenOptions, Settings};
pub use document::loss::{Loss, LossKind, Place, Warning};
pub use document::sprite::{
    LayerId, LayerInfo, LayerRole, Outline, Sprite, TilesetInfo, Visibility,
};
pub use error::{Error, ErrorKind, Location, Result};
pub use limits::{Limit, Limits};
pub use output::Output;
pub use parallel::progress;
pub use pixels::{BlendMode, Difference, Image, Opacity, Point, Rect, Rgba, Size};
pub use project::{Info, Project, open};
pub use report::Report;
pub use select::{Clip, Palette, Selection};
pub use text::decode_text;
