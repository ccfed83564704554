//! The one table of formats. Detection tries them in this order, so those without a signature come last.

use super::Codec;
use super::format::Format;

pub(super) struct Row {
    pub format: Format,
    pub name: &'static str,
    pub title: &'static str,
    pub extensions: &'static [&'static str],
    /// `None` if its feature is off.
    pub codec: Option<&'static Codec>,
}

macro_rules! table {
    ($($format:ident $name:literal $title:literal $extensions:tt $feature:literal $module:ident::$codec:ident;)*) => {
        &[$(Row {
            format: Format::$format,
            name: $name,
            title: $title,
            extensions: &$extensions,
            codec: cfg_select! { feature = $feature => Some(&super::$module::$codec), _ => None },
        }),*]
    };
}

pub(super) static TABLE: &[Row] = table! {
    // Variant  name          title               extensions          feature      codec
    Aseprite    "aseprite"    "Aseprite"          ["aseprite", "ase"] "aseprite"   aseprite::CODEC;
    Pixquare    "pixquare"    "Pixquare"          ["px"]              "pixquare"   pixquare::CODEC;
    Kpix        "kpix"        "KPix"              ["kpix"]            "kpix"       kpix::CODEC;
    Pixelorama  "pixelorama"  "Pixelorama"        ["pxo"]             "pixelorama" pixelorama::CODEC;
    PxoDraft    "pxo-draft"   "PXO draft"         ["pxo"]             "pxo-draft"  pxo_draft::CODEC;
    OpenRaster  "openraster"  "OpenRaster"        ["ora"]             "openraster" openraster::CODEC;
    Quad        "quad"        "QUAD"              ["quad"]            "quad"       quad::CODEC;
    QuadBundle  "quad-bundle" "QUAD bundle"       ["zip"]             "quad"       quad::BUNDLE;
    PixBin      "pixbin"      "PixBin"            ["pixb"]            "pixbin"     pixbin::CODEC;
    Apng        "apng"        "APNG"              ["apng"]            "images"     images::APNG;
    Png         "png"         "PNG"               ["png"]             "images"     images::PNG;
    Gif         "gif"         "GIF"               ["gif"]             "images"     images::GIF;
    WebP        "webp"        "WebP"              ["webp"]            "images"     images::WEBP;
    Html        "html"        "HTML player"       ["html", "htm"]     "html"       html::CODEC;
    Tiled       "tiled"       "Tiled map"         ["tmx"]             "tiled"      tiled::CODEC;
    Npy         "npy"         "NumPy array"       ["npy"]             "pixbin"     pixbin::NPY;
    Npz         "npz"         "NumPy archive"     ["npz"]             "pixbin"     pixbin::NPZ;
    Obj         "obj"         "OBJ mesh"          ["obj"]             "pixbin"     pixbin::OBJ;
    Gpl         "gpl"         "GIMP palette"      ["gpl"]             "palettes"   palettes::GPL;
    JascPal     "pal"         "JASC palette"      ["pal"]             "palettes"   palettes::JASC;
    Hex         "hex"         "Hex palette"       ["hex"]             "palettes"   palettes::HEX;
    Kpal        "kpal"        "KPix palette"      ["kpal"]            "kpix"       kpix::KPAL;
    PalettePng  "palette-png" "PNG palette strip" ["png"]             "palettes"   palettes::STRIP;
};
