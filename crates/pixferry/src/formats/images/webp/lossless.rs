//! The lossless WebP bitstream, made for pixel art: indexed where the colours fit, with one set
//! of codes for the whole picture.
//!
//! The `image-webp` crate's encoder has no palettes and no search for repeats, and its sprites are
//! 2.3 to 4.1 times as large.

use super::coded::{Coded, Role};
use super::matching::{Repeat, find_repeats};
use super::{LOSSLESS_SIGNATURE, SIDE_BITS};
use crate::error::Result;
use crate::formats::images::bits::BitWriter;
use crate::pixels::png::{favours_prediction, index_depth};
use crate::pixels::{Image, Indexed, Rgba};

/// What a decoder has to undo.
#[derive(Clone, Copy)]
pub(super) enum Transform {
    Predict = 0,
    SubtractGreen = 2,
    Index = 3,
}

/// The predictor that adds the pixels to the left and above, and subtracts the one above left.
const GRADIENT_PREDICTOR: u8 = 12;
/// A predictor holds for a square of this power of two, the largest there is.
const PREDICTOR_BLOCK_BITS: u32 = 9;

/// About what a byte of indices and a colour cost when they are not part of a repeat.
pub(super) const BUNDLE_BITS: i32 = 5;
pub(super) const COLOR_BITS: i32 = 9;

/// All that comes before the transforms.
pub(super) fn begin(image: &Image) -> BitWriter {
    let mut out = BitWriter::default();
    out.put(LOSSLESS_SIGNATURE.into(), 8);
    out.put(image.width() - 1, SIDE_BITS);
    out.put(image.height() - 1, SIDE_BITS);
    out.flag(!image.is_opaque());
    // The version.
    out.put(0, 3);
    out
}

pub(super) fn encode(image: &Image) -> Result<Vec<u8>> {
    let mut out = begin(image);
    match Indexed::of(image.pixels())? {
        Some(indexed) if indexed.colors.len() > 1 => {
            put_indexed(&indexed, image.width() as usize, &mut out);
        }
        // Codes of one symbol each say all there is, and its pixels take no bits.
        Some(_) => {
            out.flag(false);
            Coded::plain(&[argb(image.pixels()[0])]).put(Role::Picture, &mut out);
        }
        None => put_colors(image, &mut out),
    }
    Ok(out.finish())
}

pub(super) fn announce(transform: Transform, out: &mut BitWriter) {
    out.flag(true);
    out.put(transform as u32, 2);
}

fn put_indexed(indexed: &Indexed, width: usize, out: &mut BitWriter) {
    let (bundles, width) = put_palette(indexed, &by_brightness(&indexed.colors), width, out);
    out.flag(false);
    let repeats = find_repeats(&bundles, width, BUNDLE_BITS);
    Coded { pixels: &bundles, repeats, cache_bits: 0 }.put(Role::Picture, out);
}

/// A palette is stored as steps from one entry to the next, which this order keeps small.
pub(super) fn by_brightness(colors: &[Rgba]) -> Vec<Rgba> {
    let mut palette = colors.to_vec();
    palette.sort_unstable_by_key(|c| (c.a, u16::from(c.r) + u16::from(c.g) + u16::from(c.b), *c));
    palette
}

/// Writes the transform, and returns the picture as bytes of indices, and how many make a row.
pub(super) fn put_palette(
    indexed: &Indexed,
    palette: &[Rgba],
    width: usize,
    out: &mut BitWriter,
) -> (Vec<u8>, usize) {
    let numbers =
        indexed.renumbering(|color| palette.iter().position(|&c| c == color).unwrap_or_default());
    let before = std::iter::once(&Rgba::CLEAR).chain(palette);
    let steps: Vec<u32> =
        palette.iter().zip(before).map(|(&c, &b)| minus(argb(c), argb(b))).collect();
    announce(Transform::Index, out);
    out.put(palette.len() as u32 - 1, 8);
    // Entries that only fill the table up are repeats of the step before.
    let own = indexed.colors.len() + 1;
    let filling = (palette.len() > own + 2).then(|| Repeat {
        start: own as u32,
        len: (palette.len() - own) as u32,
        distance_code: 2,
    });
    Coded { pixels: &steps, repeats: Vec::from_iter(filling), cache_bits: 0 }.put(Role::Table, out);

    let depth = index_depth(palette.len());
    let bundle = match depth {
        1 => bundle::<8>,
        2 => bundle::<4>,
        4 => bundle::<2>,
        _ => bundle::<1>,
    };
    let mut bundles = Vec::new();
    indexed.indices.chunks_exact(width).for_each(|row| bundle(row, &numbers, &mut bundles));
    (bundles, width.div_ceil(usize::from(8 / depth)))
}

/// Small indices share a byte, the first in its lowest bits.
fn bundle<const PER_BYTE: usize>(row: &[u8], numbers: &[u8; 256], bundles: &mut Vec<u8>) {
    let byte = |indices: &[u8]| {
        let numbered = indices.iter().map(|&index| numbers[usize::from(index)]);
        numbered.enumerate().fold(0, |byte, (place, n)| byte | n << (8 / PER_BYTE * place))
    };
    let (whole, rest) = row.as_chunks::<PER_BYTE>();
    bundles.extend(whole.iter().map(|indices| byte(indices)));
    bundles.extend((!rest.is_empty()).then(|| byte(rest)));
}

fn put_colors(image: &Image, out: &mut BitWriter) {
    let width = image.width() as usize;
    let mut pixels: Vec<u32> = image.pixels().iter().copied().map(less_green).collect();
    announce(Transform::SubtractGreen, out);
    if favours_prediction(image) {
        announce(Transform::Predict, out);
        out.put(PREDICTOR_BLOCK_BITS - 2, 3);
        Coded::plain(&[GRADIENT_PREDICTOR]).put(Role::Table, out);
        pixels = residues(&pixels, width);
    }
    out.flag(false);
    let repeats = find_repeats(&pixels, width, COLOR_BITS);
    let cache_bits = pixels.len().ilog2().saturating_sub(3).clamp(6, 10);
    Coded { pixels: &pixels, repeats, cache_bits }.put(Role::Picture, out);
}

/// Each pixel less what its neighbours predict. The top row and left column have rules of their own.
fn residues(pixels: &[u32], width: usize) -> Vec<u32> {
    let mut residues = vec![minus(pixels[0], argb(Rgba::opaque(0, 0, 0)))];
    residues.extend(pixels[..width].windows(2).map(|pair| minus(pair[1], pair[0])));
    for (above, row) in pixels.chunks_exact(width).zip(pixels[width..].chunks_exact(width)) {
        residues.push(minus(row[0], above[0]));
        let neighbours = row.iter().zip(&above[1..]).zip(above);
        residues.extend(row[1..].iter().zip(neighbours).map(|(&pixel, ((left, up), corner))| {
            let [left, up, corner] =
                [left, up, corner].map(|word| word.to_le_bytes().map(i16::from));
            let gradient =
                std::array::from_fn(|c| (left[c] + up[c] - corner[c]).clamp(0, 255) as u8);
            minus(pixel, u32::from_le_bytes(gradient))
        }));
    }
    residues
}

#[inline(always)]
pub(super) fn argb(color: Rgba) -> u32 {
    u32::from_be_bytes([color.a, color.r, color.g, color.b])
}

#[inline(always)]
pub(super) fn less_green(c: Rgba) -> u32 {
    argb(Rgba { r: c.r.wrapping_sub(c.g), b: c.b.wrapping_sub(c.g), ..c })
}

/// Channel by channel, wrapping round.
#[inline(always)]
pub(super) fn minus(a: u32, b: u32) -> u32 {
    let (a, b) = (a.to_le_bytes(), b.to_le_bytes());
    u32::from_le_bytes(std::array::from_fn(|c| a[c].wrapping_sub(b[c])))
}
