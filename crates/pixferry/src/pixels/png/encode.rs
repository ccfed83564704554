//! Writing a still PNG: the choice of layout and filter, for the `png` crate to carry out.

use std::borrow::Cow;

use png::{BitDepth, ColorType, Encoder, EncodingError, Filter, Info, ScaledFloat};

use super::favours_prediction;
use crate::error::{Error, Result};
use crate::limits::try_zeroed;
use crate::pixels::{ColorSpace, Image, Indexed, IndexedImage, Rgba, Size};

/// How a file stores its pixels.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Layout<'a> {
    /// Indices in as few bits as the palette allows.
    Packed(&'a [Rgba]),
    /// Indices in a byte each, as editors export them and as console toolchains expect.
    Bytes(&'a [Rgba]),
    GreyAlpha,
    Rgb,
    /// RGB, in which this colour stands for clear.
    Keyed(Rgba),
    Rgba,
}

/// The bits in a pixel that indexes this many colours.
pub(crate) fn index_depth(colors: usize) -> u8 {
    match colors {
        ..=2 => 1,
        3..=4 => 2,
        5..=16 => 4,
        _ => 8,
    }
}

/// Encodes every byte of the image, colour under alpha 0 too, as 8-bit RGBA, which any reader takes.
pub(crate) fn encode(image: &Image) -> Result<Vec<u8>> {
    encode_colors(image, Layout::Rgba, &ColorSpace::default())
}

/// A still image for other programs to load: `image`, or else the same picture as `indexed` has it.
///
/// A profile that is not an [RGB one](ColorSpace::rgb_profile) is left out.
pub(crate) fn export(
    image: &Image,
    indexed: Option<&IndexedImage>,
    space: &ColorSpace,
) -> Result<Vec<u8>> {
    if let Some(indexed) = indexed {
        return export_indexed(indexed, space);
    }
    let Some(indexed) = Indexed::of(image.pixels())? else {
        let layout = if image.is_opaque() { Layout::Rgb } else { Layout::Rgba };
        return encode_colors(image, layout, space);
    };
    // Opaque entries need no alpha in the file if they come last.
    let mut palette = indexed.colors.clone();
    palette.sort_unstable_by_key(|color| color.to_bits());
    let numbers =
        indexed.renumbering(|color| palette.partition_point(|c| c.to_bits() < color.to_bits()));
    encode_indices(&indexed.indices, image.size(), &numbers, Layout::Packed(&palette), space)
}

/// Without a palette: as RGBA or RGB, or as grey and alpha if that is wanted and holds the picture.
pub(crate) fn export_direct(
    image: &Image,
    wants_grey: bool,
    wants_alpha: bool,
    space: &ColorSpace,
) -> Result<Vec<u8>> {
    // A grey image must not carry an RGB profile.
    let may_be_grey = wants_grey && !space.has_unusual_profile();
    if !may_be_grey || !image.pixels().iter().all(|c| c.r == c.g && c.g == c.b) {
        let layout = if wants_alpha || !image.is_opaque() { Layout::Rgba } else { Layout::Rgb };
        return encode_colors(image, layout, space);
    }
    let mut rows = try_zeroed::<[u8; 2]>(image.size().area())?;
    rows.iter_mut().zip(image.pixels()).for_each(|(to, pixel)| *to = [pixel.g, pixel.a]);
    let space = ColorSpace { profile: None, gamma: space.gamma };
    encode_rows(rows.as_flattened(), image.size(), Layout::GreyAlpha, Filter::NoFilter, &space)
}

/// Keeps the palette whole and in order.
pub(crate) fn export_indexed(image: &IndexedImage, space: &ColorSpace) -> Result<Vec<u8>> {
    let (indices, layout) = (&image.indices, Layout::Bytes(&image.palette));
    encode_rows(indices.pixels(), indices.size(), layout, Filter::NoFilter, space)
}

impl Image {
    /// The image as a PNG file, indexed if its colours fit.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        export(self, None, &ColorSpace::default())
    }

    pub(crate) fn is_opaque(&self) -> bool {
        // Whole rows are tested without early exits, which lets the compiler vectorise them.
        self.rows().all(|row| row.iter().fold(!0, |all, pixel| all & pixel.to_bits()) >> 24 == 0xFF)
    }
}

/// Indices in a layout with a palette, after putting them through `numbers`.
pub(crate) fn encode_indices(
    indices: &[u8],
    size: Size,
    numbers: &[u8; 256],
    layout: Layout,
    space: &ColorSpace,
) -> Result<Vec<u8>> {
    let width = size.width as usize;
    let depth = if let Layout::Packed(palette) = layout { index_depth(palette.len()) } else { 8 };
    let pack = match depth {
        1 => pack_row::<8>,
        2 => pack_row::<4>,
        4 => pack_row::<2>,
        _ => pack_row::<1>,
    };
    let row_len = (width * usize::from(depth)).div_ceil(8);
    let mut rows = try_zeroed(row_len as u64 * u64::from(size.height))?;
    for (row, packed) in indices.chunks_exact(width).zip(rows.chunks_exact_mut(row_len)) {
        pack(row, numbers, packed);
    }
    encode_rows(&rows, size, layout, Filter::NoFilter, space)
}

fn pack_row<const PER_BYTE: usize>(row: &[u8], numbers: &[u8; 256], packed: &mut [u8]) {
    let byte = |indices: &[u8]| {
        indices.iter().enumerate().fold(0, |byte, (place, &index)| {
            byte | numbers[usize::from(index)] << (8 / PER_BYTE * (PER_BYTE - 1 - place))
        })
    };
    let (whole, rest) = row.as_chunks::<PER_BYTE>();
    packed.iter_mut().zip(whole).for_each(|(to, indices)| *to = byte(indices));
    if let Some(last) = packed.get_mut(whole.len()) {
        *last = byte(rest);
    }
}

/// `layout` is one of those that have red, green and blue.
pub(crate) fn encode_colors(image: &Image, layout: Layout, space: &ColorSpace) -> Result<Vec<u8>> {
    let filter = if favours_prediction(image) { Filter::Adaptive } else { Filter::NoFilter };
    if let Layout::Rgba = layout {
        return encode_rows(image.as_bytes(), image.size(), layout, filter, space);
    }
    let mut rows = try_zeroed::<[u8; 3]>(image.size().area())?;
    rows.iter_mut().zip(image.pixels()).for_each(|(to, pixel)| *to = [pixel.r, pixel.g, pixel.b]);
    if let Layout::Keyed(key) = layout {
        let clear = rows.iter_mut().zip(image.pixels()).filter(|(_, pixel)| pixel.a == 0);
        clear.for_each(|(to, _)| *to = [key.r, key.g, key.b]);
    }
    encode_rows(rows.as_flattened(), image.size(), layout, filter, space)
}

fn encode_rows(
    rows: &[u8],
    size: Size,
    layout: Layout,
    filter: Filter,
    space: &ColorSpace,
) -> Result<Vec<u8>> {
    write_file(size, layout, space, |mut encoder| {
        encoder.set_filter(filter);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(rows)?;
        writer.finish()
    })
}

/// What `write` makes with an encoder that knows all that comes before the pixels.
pub(crate) fn write_file(
    size: Size,
    layout: Layout,
    space: &ColorSpace,
    write: impl FnOnce(Encoder<&mut Vec<u8>>) -> Result<(), EncodingError>,
) -> Result<Vec<u8>> {
    if size.area() == 0 {
        return Err(Error::request(format!("a PNG cannot be {size} pixels")));
    }
    let mut info = Info::with_size(size.width, size.height);
    (info.color_type, info.bit_depth) = match layout {
        Layout::Packed(palette) => {
            let depth = BitDepth::from_u8(index_depth(palette.len()));
            (ColorType::Indexed, depth.unwrap_or(BitDepth::Eight))
        }
        Layout::Bytes(_) => (ColorType::Indexed, BitDepth::Eight),
        Layout::GreyAlpha => (ColorType::GrayscaleAlpha, BitDepth::Eight),
        Layout::Rgb | Layout::Keyed(_) => (ColorType::Rgb, BitDepth::Eight),
        Layout::Rgba => (ColorType::Rgba, BitDepth::Eight),
    };
    if let Layout::Packed(palette) | Layout::Bytes(palette) = layout {
        info.palette = Some(palette.iter().flat_map(|c| [c.r, c.g, c.b]).collect());
        let last = palette.iter().rposition(|color| color.a != u8::MAX);
        info.trns = last.map(|last| palette[..=last].iter().map(|color| color.a).collect());
    }
    if let Layout::Keyed(key) = layout {
        info.trns = Some(vec![0, key.r, 0, key.g, 0, key.b].into());
    }
    info.icc_profile = space.rgb_profile().map(Cow::Borrowed);
    info.source_gamma = space.gamma.filter(|&gamma| gamma != 0).map(ScaledFloat::from_scaled);

    let mut file = Vec::new();
    Encoder::with_info(&mut file, info)
        .and_then(write)
        .map_err(|fault| Error::unsupported(format!("cannot encode the PNG: {fault}")))?;
    Ok(file)
}
