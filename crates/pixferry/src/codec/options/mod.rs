//! The options for opening and writing files, as plain data.

pub(crate) mod images;
mod names;
pub(crate) mod pixbin;
pub(crate) mod quad;
pub(crate) mod settings;
pub(crate) mod spelling;

use crate::limits::Limits;

/// Choices made when a file is opened. Those of other formats than the file's have no effect on it.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// What the file may cost.
    pub limits: Limits,
    /// Draws the file as its editor's window shows it, where that differs from the editor's export.
    pub as_seen: bool,
    /// Opens a Pyxel Edit file as a timeline of its animations, in place of the whole canvas.
    pub animations: bool,
    /// How images become frames.
    pub images: images::Options,
    /// Which PixBin data becomes the picture.
    pub pixbin: pixbin::Options,
    /// Which QUAD object is drawn, and how.
    pub quad: quad::Options,
}

impl OpenOptions {
    pub(crate) fn with_limits(limits: &Limits) -> Self {
        Self { limits: limits.clone(), ..Self::default() }
    }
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
    /// Spends time on a smaller PNG, APNG, GIF or WebP that shows the same. Equal frames in a row become one.
    pub optimize: bool,
}
