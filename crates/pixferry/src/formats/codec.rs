//! What a format provides to the rest of the library.

use std::any::Any;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::format::Format;
use super::{Capabilities, Dump, Input};
use crate::document::Document;
use crate::document::loss::Losses;
use crate::document::sprite::{Sprite, Visibility};
use crate::error::Result;
use crate::limits::Budget;
use crate::pixels::{Image, Rgba};

/// A format's entry in the table.
pub(crate) struct Codec {
    pub decoder: Option<Decoder>,
    pub encoder: Option<Encoder>,
}

pub(crate) struct Decoder {
    /// Goes by content, and must be cheap for files of other formats.
    pub detect: fn(&Input) -> bool,
    /// Also gets undetected files that bear the format's extension, so that it can say what is wrong with them.
    pub read: fn(&Input) -> Result<Arc<dyn Native>>,
}

pub(crate) enum Encoder {
    /// Gets a valid document that has been fitted to `holds`.
    Project {
        holds: &'static Capabilities,
        write: fn(&Document, &Target, &mut Losses) -> Result<Written>,
    },
    /// One file for each frame.
    Still(fn(&Image) -> Result<Vec<u8>>),
    /// One file of finished frames.
    Animation(fn(&Reel, &Target, &mut Losses) -> Result<Vec<u8>>),
    /// Gets at least one colour.
    Palette(fn(&[Rgba], &Target, &mut Losses) -> Result<Vec<u8>>),
    /// Comes only from [`Native::transcribe`]. The text completes "can be written only from ...".
    Transcribed(&'static str),
}

/// An opened file.
pub(crate) trait Native: Sprite + Any {
    /// The bridge to other editors. Layers are visible as `layers` says, each has its `origin`, and what
    /// only this format can draw is baked. Cels should be [lazy](crate::document::CelImage::lazy).
    fn to_document(self: Arc<Self>, layers: &Visibility, losses: &mut Losses) -> Result<Document>;

    /// Writes the file straight from the native model: as itself, or as a relative that a
    /// [`Document`] would do no justice to. `None` sends the conversion the usual way.
    ///
    /// It is asked only when no layers are chosen and nothing is scaled. `frame` is set when the
    /// target is an [`Encoder::Still`]; otherwise the whole file is wanted.
    fn transcribe(
        &self,
        _target: &Target,
        _frame: Option<usize>,
        _losses: &mut Losses,
    ) -> Result<Option<Written>> {
        Ok(None)
    }

    /// Lists data that a sound file holds and its frames do not show, for conversions that go by the picture.
    fn report_unpictured(&self, _losses: &mut Losses) {}

    /// Describes the native structure.
    fn dump(&self, dump: &mut Dump) -> Result<()>;

    /// Unpacks whatever drawing the saved frames leaves packed, such as hidden cels, to find damage there.
    fn verify(&self) -> Result<()> {
        Ok(())
    }

    /// For formats whose frames are ticks of a clock: the same file with frames as `cut` says, made
    /// from `ticks` (which may lie past the first pass) or from one whole pass. Others give `None`.
    fn cut(
        self: Arc<Self>,
        _cut: Cut,
        _ticks: Option<RangeInclusive<usize>>,
    ) -> Result<Option<Arc<dyn Native>>> {
        Ok(None)
    }
}

/// How ticks become frames.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cut {
    /// A frame for each tick.
    EveryTick,
    /// Equal neighbouring ticks become one longer frame.
    Merged,
    /// As `Merged`; and unless an object or ticks were chosen, all animations in a row, each with a tag.
    Project,
}

/// Choices that only some formats have when they are written.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The KPix file version, 1 to 6. Default: that of a KPix source, else 3 unless the counts need more.
    pub kpix_version: Option<u8>,
    /// The `pxo_version` of a Pixelorama ZIP. Setting it upgrades a 0.x file. Default: as a Pixelorama source, else 7.
    pub pxo_version: Option<u8>,
    /// Pixels by which a Tiled tileset repeats each tile's edges. Default: 0.
    pub extrude: u32,
}

/// The file being made.
pub(crate) struct Target<'a> {
    pub format: Format,
    /// The file's name without folder or extension, for titles and for naming its companions.
    pub stem: &'a str,
    pub options: &'a WriteOptions,
    pub budget: &'a Budget,
}

/// A finished file, and those that belong beside it.
#[derive(Debug, Clone)]
pub(crate) struct Written {
    pub bytes: Vec<u8>,
    pub companions: Vec<Companion>,
}

/// A file whose name is the main file's stem and then `suffix`, such as `.0.png`.
#[derive(Debug, Clone)]
pub(crate) struct Companion {
    pub suffix: String,
    pub bytes: Vec<u8>,
}

impl From<Vec<u8>> for Written {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, companions: Vec::new() }
    }
}

/// An animation to encode. Its frames are drawn on demand, so that they need not be held.
pub(crate) struct Reel<'a> {
    pub sprite: &'a dyn Sprite,
    /// The sprite's frames in the order shown; at least one.
    pub order: Vec<usize>,
    /// How often the whole order plays; 0 is for ever.
    pub plays: u16,
}
