//! Compressing a finished PNG harder, with oxipng.

use crate::error::Result;

/// oxipng is built on libdeflate, so a build in pure Rust lacks it.
pub(crate) const CAN_SQUEEZE: bool = cfg!(feature = "c-codecs");

/// What may change besides the filters and the compression. The pixels never do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Leeway {
    /// The colour type, the depth and the palette.
    Layout,
    /// The depth alone, so that the artist's palette and indices stay.
    Depth,
    /// Nothing, as the frames of an animation share one header.
    None,
}

#[cfg(feature = "c-codecs")]
pub(crate) fn squeeze(png: Vec<u8>, leeway: Leeway) -> Result<Vec<u8>> {
    let mut options = oxipng::Options::from_preset(if leeway == Leeway::None { 2 } else { 4 });
    options.deflater = oxipng::Deflater::Libdeflater { compression: 12 };
    options.bit_depth_reduction = leeway != Leeway::None;
    let is_free = leeway == Leeway::Layout;
    options.color_type_reduction = is_free;
    options.palette_reduction = is_free;
    options.grayscale_reduction = is_free;
    oxipng::optimize_from_memory(&png, &options).map_err(|fault| {
        crate::error::Error::unsupported(format!("cannot optimise the PNG: {fault}"))
    })
}

#[cfg(not(feature = "c-codecs"))]
pub(crate) fn squeeze(png: Vec<u8>, _: Leeway) -> Result<Vec<u8>> {
    Ok(png)
}
