//! Pixels as filtered and compressed rows.

use crate::bytes::deflate;
use crate::error::Result;
use crate::limits::try_zeroed;
use crate::pixels::simd::vectorised;
use crate::pixels::{Image, Rgba, Size};

/// Higher levels take up to three times as long, for a few percent.
const LEVEL: u8 = 6;

/// A row shorter than this is cheaper as a copy of the one above than as a run of zeros.
const LONG_ROW: usize = 128;

/// What a row's bytes are stored as differences from.
#[derive(Debug, Clone, Copy)]
enum Filter {
    None = 0,
    Left = 1,
    Above = 2,
    Paeth = 4,
}

/// Compresses indices at `depth` bits each, after putting them through `numbers`.
pub(crate) fn pack_indices(
    indices: &[u8],
    size: Size,
    numbers: &[u8; 256],
    depth: u8,
) -> Result<Vec<u8>> {
    let width = size.width as usize;
    let pack = match depth {
        1 => pack_row::<8>,
        2 => pack_row::<4>,
        4 => pack_row::<2>,
        _ => pack_row::<1>,
    };
    let row_len = (width * usize::from(depth)).div_ceil(8);
    let lines = unfiltered(indices, width, row_len, |row, line| pack(row, numbers, line))?;
    deflate::zlib(&lines, LEVEL)
}

fn pack_row<const PER_BYTE: usize>(row: &[u8], numbers: &[u8; 256], line: &mut [u8]) {
    let byte = |indices: &[u8]| {
        indices.iter().enumerate().fold(0, |byte, (place, &index)| {
            byte | numbers[usize::from(index)] << (8 / PER_BYTE * (PER_BYTE - 1 - place))
        })
    };
    let (whole, rest) = row.as_chunks::<PER_BYTE>();
    line.iter_mut().zip(whole).for_each(|(to, indices)| *to = byte(indices));
    if let Some(last) = line.get_mut(whole.len()) {
        *last = byte(rest);
    }
}

/// Compresses the first `CHANNELS` channels of each pixel.
pub(crate) fn pack_colors<const CHANNELS: usize>(image: &Image) -> Result<Vec<u8>> {
    let lines = if favours_prediction(image) {
        filtered::<CHANNELS>(image)?
    } else {
        let (pixels, width) = (image.as_bytes(), image.width() as usize);
        unfiltered(pixels, width * 4, width * CHANNELS, copy_channels::<CHANNELS>)?
    };
    deflate::zlib(&lines, LEVEL)
}

fn copy_channels<const CHANNELS: usize>(row: &[u8], line: &mut [u8]) {
    for (to, pixel) in line.as_chunks_mut::<CHANNELS>().0.iter_mut().zip(row.as_chunks::<4>().0) {
        to.copy_from_slice(&pixel[..CHANNELS]);
    }
}

/// Rows as they are, except that one which repeats its neighbour is left as zeros.
fn unfiltered(
    pixels: &[u8],
    stride: usize,
    row_len: usize,
    fill: impl Fn(&[u8], &mut [u8]),
) -> Result<Vec<u8>> {
    let rows = pixels.chunks_exact(stride.max(1));
    let mut lines = try_zeroed(rows.len() as u64 * (row_len as u64 + 1))?;
    let mut above: &[u8] = &[];
    for (row, line) in rows.zip(lines.chunks_exact_mut(row_len + 1)) {
        if row_len >= LONG_ROW && row == above {
            line[0] = Filter::Above as u8;
        } else {
            line[0] = Filter::None as u8;
            fill(row, &mut line[1..]);
        }
        above = row;
    }
    Ok(lines)
}

/// Each row under the filter that leaves the smallest differences.
fn filtered<const CHANNELS: usize>(image: &Image) -> Result<Vec<u8>> {
    let row_len = image.width() as usize * CHANNELS;
    let mut lines = try_zeroed(u64::from(image.height()) * (row_len as u64 + 1))?;
    // Both rows start with a pixel of zeros, which is what lies left of the picture.
    let (mut above, mut row) = (vec![0; CHANNELS + row_len], vec![0; CHANNELS + row_len]);
    let mut trial = vec![0; row_len];
    vectorised!(for (pixels, line) in image.rows().zip(lines.chunks_exact_mut(row_len + 1)) {
        copy_channels::<CHANNELS>(bytemuck::cast_slice(pixels), &mut row[CHANNELS..]);
        let mut least = u32::MAX;
        for filter in [Filter::Above, Filter::Left, Filter::Paeth] {
            let cost = match filter {
                Filter::None => subtract(&above, &row, &mut trial, |_, _, _| 0),
                Filter::Left => subtract(&above, &row, &mut trial, |left, _, _| left),
                Filter::Above => subtract(&above, &row, &mut trial, |_, above, _| above),
                Filter::Paeth => subtract(&above, &row, &mut trial, paeth),
            };
            if cost < least {
                (least, line[0]) = (cost, filter as u8);
                line[1..].copy_from_slice(&trial);
            }
        }
        std::mem::swap(&mut above, &mut row);
    });
    Ok(lines)
}

/// Stores each byte less its prediction from the left, above and above left, and sums their sizes.
#[inline(always)]
fn subtract(above: &[u8], row: &[u8], out: &mut [u8], predict: impl Fn(u8, u8, u8) -> u8) -> u32 {
    let pixel = row.len() - out.len();
    let neighbours = row.iter().zip(&above[pixel..]).zip(above);
    let mut cost = 0u32;
    for ((out, &byte), ((&left, &up), &corner)) in out.iter_mut().zip(&row[pixel..]).zip(neighbours)
    {
        *out = byte.wrapping_sub(predict(left, up, corner));
        cost = cost.wrapping_add((*out as i8).unsigned_abs().into());
    }
    cost
}

#[inline(always)]
fn paeth(left: u8, above: u8, corner: u8) -> u8 {
    let (down, across) =
        (i16::from(above) - i16::from(corner), i16::from(left) - i16::from(corner));
    let (to_left, to_above, to_corner) = (down.abs(), across.abs(), (down + across).abs());
    let other = if to_above <= to_corner { above } else { corner };
    if to_left <= to_above.min(to_corner) { left } else { other }
}

/// Whether pixels pack tighter as differences from their neighbours, as in a painting, or as they
/// are, as in pixel art, whose colours recur. It is an estimate from a sample of the rows.
pub(crate) fn favours_prediction(image: &Image) -> bool {
    const SAMPLED_ROWS: u32 = 16;
    const RECENT_BITS: u32 = 12;
    // About what deflate spends on a value that it has lately seen, and on a new colour.
    const RECURRING_COST: u64 = 10;
    const NEW_COST: u64 = 26;

    let (mut colors, mut residues) = ([0; 1 << RECENT_BITS], [0; 1 << RECENT_BITS]);
    let recurs = |recent: &mut [u32; 1 << RECENT_BITS], value: u32| {
        let slot = (value.wrapping_mul(0x9E37_79B1) >> (32 - RECENT_BITS)) as usize;
        std::mem::replace(&mut recent[slot], value) == value
    };
    let (mut plain, mut predicted) = (0, 0);
    for y in (1..image.height()).step_by((image.height() / SAMPLED_ROWS).max(4) as usize) {
        for (upper, lower) in image.row(y - 1).windows(2).zip(image.row(y).windows(2)) {
            let [corner, above, left, pixel] = [upper[0], upper[1], lower[0], lower[1]];
            if pixel == left && above == corner {
                continue;
            }
            recurs(&mut colors, above.to_bits());
            if pixel != left {
                plain += match pixel == above {
                    true => RECURRING_COST / 4,
                    false if recurs(&mut colors, pixel.to_bits()) => RECURRING_COST,
                    false => NEW_COST,
                };
            }
            let residue = residue(pixel, left, above, corner);
            let width = |byte: u8| u64::from(8 - (byte as i8).unsigned_abs().leading_zeros());
            let cost = residue.iter().map(|&byte| 1 + width(byte) * 3 / 2).sum::<u64>();
            let known = recurs(&mut residues, u32::from_le_bytes(residue));
            predicted += if known { cost.min(RECURRING_COST + 2) } else { cost };
        }
    }
    predicted < plain
}

fn residue(pixel: Rgba, left: Rgba, above: Rgba, corner: Rgba) -> [u8; 4] {
    let [pixel, left, above, corner] = [pixel, left, above, corner].map(<[u8; 4]>::from);
    std::array::from_fn(|c| pixel[c].wrapping_sub(paeth(left[c], above[c], corner[c])))
}
