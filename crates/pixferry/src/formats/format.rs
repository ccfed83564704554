//! The names of the formats, and what this build can do with each.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::table::{Row, TABLE};
use super::{Capabilities, Decoder, Encoder};
use crate::error::{Error, Result};
use crate::text::quoted;

/// A kind of file. It parses from its [name](Self::name) or from an extension, in any letter case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Aseprite `.aseprite` and `.ase`.
    Aseprite,
    /// Pixquare `.px`.
    Pixquare,
    /// KPix `.kpix`.
    Kpix,
    /// Pixelorama `.pxo`, in any of its three containers.
    Pixelorama,
    /// The chunked `.pxo` draft, which no editor opens.
    PxoDraft,
    /// OpenRaster `.ora`.
    OpenRaster,
    /// QUAD `.quad`, with its textures beside it.
    Quad,
    /// A `.zip` of a QUAD file and its textures.
    QuadBundle,
    /// PixBin `.pixb`.
    PixBin,
    /// Animated PNG.
    Apng,
    /// Still PNG.
    Png,
    /// GIF.
    Gif,
    /// WebP, written losslessly.
    WebP,
    /// One web page that plays the animation.
    Html,
    /// A Tiled `.tmx` map, with its tilesets and images beside it.
    Tiled,
    /// A NumPy array.
    Npy,
    /// An archive of NumPy arrays.
    Npz,
    /// A Wavefront mesh.
    Obj,
    /// A GIMP palette.
    Gpl,
    /// A JASC `.pal` palette.
    JascPal,
    /// A palette with one `rrggbb` on each line.
    Hex,
    /// A KPix or KPal palette.
    Kpal,
    /// A palette as a PNG with one pixel for each colour.
    PalettePng,
}

impl Format {
    /// Every format, whether or not this build has its feature.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.format)
    }

    /// The format that a file of this name is written in.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        Self::from_extension(path.as_ref().extension()?.to_str()?)
    }

    fn from_extension(extension: &str) -> Option<Self> {
        Self::all().find(|format| {
            format.extensions().iter().any(|known| known.eq_ignore_ascii_case(extension))
        })
    }

    /// The name for programs, such as `pxo-draft`.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The name for people, such as `OpenRaster`.
    pub fn title(self) -> &'static str {
        self.row().title
    }

    /// The usual extension, without a dot.
    pub fn extension(self) -> &'static str {
        self.extensions()[0]
    }

    /// All its extensions, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        self.row().extensions
    }

    /// Whether this build opens it.
    pub fn can_read(self) -> bool {
        self.decoder().is_some()
    }

    /// Whether this build writes it.
    pub fn can_write(self) -> bool {
        self.encoder().is_some()
    }

    /// Whether it is an editor's own file, as opposed to an export or a palette.
    pub fn is_project(self) -> bool {
        self.can_read() && self.capabilities().is_some()
    }

    pub(crate) fn decoder(self) -> Option<&'static Decoder> {
        self.row().codec?.decoder.as_ref()
    }

    pub(crate) fn encoder(self) -> Option<&'static Encoder> {
        self.row().codec?.encoder.as_ref()
    }

    pub(crate) fn capabilities(self) -> Option<&'static Capabilities> {
        match self.encoder()? {
            Encoder::Project { holds, .. } => Some(holds),
            _ => None,
        }
    }

    fn row(self) -> &'static Row {
        &TABLE[self as usize]
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.title())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let word = text.trim_start_matches('.');
        let named = Self::all().find(|format| format.name().eq_ignore_ascii_case(word));
        named.or_else(|| Self::from_extension(word)).ok_or_else(|| {
            let names: Vec<&str> = Self::all().map(Self::name).collect();
            Error::request(format!(
                "there is no format {}: the formats are {}",
                quoted(text),
                names.join(", ")
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_in_the_order_of_the_enum() {
        assert!(Format::all().enumerate().all(|(row, format)| format as usize == row));
    }

    #[test]
    fn a_shared_extension_means_the_real_editors_format() {
        assert_eq!(Format::from_path("a.PXO"), Some(Format::Pixelorama));
        assert_eq!(Format::from_path("a.png"), Some(Format::Png));
        assert_eq!("pxo-draft".parse::<Format>().unwrap(), Format::PxoDraft);
    }
}
