//! The names of the formats.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::pixels::png::CAN_SQUEEZE;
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
    /// Photoshop `.psd`.
    Psd,
    /// Photoshop's large document format, `.psb`.
    Psb,
    /// Krita `.kra`.
    Krita,
    /// GIMP `.xcf`, which is only read.
    Xcf,
    /// Piskel `.piskel`.
    Piskel,
    /// Pyxel Edit `.pyxel`, which is only read.
    Pyxel,
    /// Pixilart `.pixil`, which is only read.
    Pixilart,
    /// GraphicsGale `.gal`, which is only read.
    GraphicsGale,
    /// A Windows bitmap.
    Bmp,
    /// A Photoshop `.act` colour table.
    Act,
    /// Photoshop `.aco` swatches.
    Aco,
    /// Adobe swatch exchange `.ase`.
    AdobeAse,
    /// A RIFF `.pal` palette.
    RiffPal,
    /// A Paint.NET `.txt` palette.
    PaintNet,
    /// A Lospec `.json` palette.
    Lospec,
    /// A Pixelorama `.json` palette.
    PixeloramaPalette,
}

/// A format with its name, title and extensions.
type Row = (Format, &'static str, &'static str, &'static [&'static str]);

/// In the order of the enum. An extension that two share means the first.
static TABLE: &[Row] = &[
    (Format::Aseprite, "aseprite", "Aseprite", &["aseprite", "ase"]),
    (Format::Pixquare, "pixquare", "Pixquare", &["px"]),
    (Format::Kpix, "kpix", "KPix", &["kpix"]),
    (Format::Pixelorama, "pixelorama", "Pixelorama", &["pxo"]),
    (Format::PxoDraft, "pxo-draft", "PXO draft", &["pxo"]),
    (Format::OpenRaster, "openraster", "OpenRaster", &["ora"]),
    (Format::Quad, "quad", "QUAD", &["quad"]),
    (Format::QuadBundle, "quad-bundle", "QUAD bundle", &["zip"]),
    (Format::PixBin, "pixbin", "PixBin", &["pixb"]),
    (Format::Apng, "apng", "APNG", &["apng"]),
    (Format::Png, "png", "PNG", &["png"]),
    (Format::Gif, "gif", "GIF", &["gif"]),
    (Format::WebP, "webp", "WebP", &["webp"]),
    (Format::Html, "html", "HTML player", &["html", "htm"]),
    (Format::Tiled, "tiled", "Tiled map", &["tmx"]),
    (Format::Npy, "npy", "NumPy array", &["npy"]),
    (Format::Npz, "npz", "NumPy archive", &["npz"]),
    (Format::Obj, "obj", "OBJ mesh", &["obj"]),
    (Format::Gpl, "gpl", "GIMP palette", &["gpl"]),
    (Format::JascPal, "pal", "JASC palette", &["pal"]),
    (Format::Hex, "hex", "Hex palette", &["hex"]),
    (Format::Kpal, "kpal", "KPix palette", &["kpal"]),
    (Format::PalettePng, "palette-png", "PNG palette strip", &["png"]),
    (Format::Psd, "psd", "Photoshop", &["psd"]),
    (Format::Psb, "psb", "Photoshop large", &["psb"]),
    (Format::Krita, "krita", "Krita", &["kra"]),
    (Format::Xcf, "xcf", "GIMP", &["xcf"]),
    (Format::Piskel, "piskel", "Piskel", &["piskel"]),
    (Format::Pyxel, "pyxel", "Pyxel Edit", &["pyxel"]),
    (Format::Pixilart, "pixilart", "Pixilart", &["pixil"]),
    (Format::GraphicsGale, "graphicsgale", "GraphicsGale", &["gal"]),
    (Format::Bmp, "bmp", "BMP", &["bmp"]),
    (Format::Act, "act", "Photoshop colour table", &["act"]),
    (Format::Aco, "aco", "Photoshop swatches", &["aco"]),
    (Format::AdobeAse, "adobe-ase", "Adobe swatch exchange", &["ase"]),
    (Format::RiffPal, "riff-pal", "RIFF palette", &["pal"]),
    (Format::PaintNet, "paint-net", "Paint.NET palette", &["txt"]),
    (Format::Lospec, "lospec", "Lospec palette", &["json"]),
    (Format::PixeloramaPalette, "pixelorama-palette", "Pixelorama palette", &["json"]),
];

impl Format {
    /// Every format, whether or not this build has its feature.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.0)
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

    /// Why [`optimize`](super::WriteOptions::optimize) does nothing for it, if that is so.
    pub(crate) fn why_not_optimized(self) -> Option<&'static str> {
        match self {
            Self::Png if !CAN_SQUEEZE || !cfg!(feature = "images") => {
                Some("this build lacks oxipng, which needs C")
            }
            Self::Png | Self::Apng | Self::Gif | Self::WebP => None,
            _ => Some("it is for PNG, APNG, GIF and WebP"),
        }
    }

    /// The name for programs, such as `pxo-draft`.
    pub fn name(self) -> &'static str {
        self.row().1
    }

    /// The name for people, such as `OpenRaster`.
    pub fn title(self) -> &'static str {
        self.row().2
    }

    /// The usual extension, without a dot.
    pub fn extension(self) -> &'static str {
        self.extensions()[0]
    }

    /// All its extensions, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        self.row().3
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
