//! Choosing for each square of a picture which neighbours predict its pixels.

use super::coded::{Coded, Role};
use super::lossless::{Transform, announce, minus};
use super::matching::find_repeats;
use crate::formats::images::bits::BitWriter;

const BLACK: u32 = 0xFF00_0000;
pub(super) const ANY_MODE: &[u8] = &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13];
/// By the left pixel, by the one above, by the nearer of those, and by their slope.
pub(super) const PLAIN_MODES: [u8; 4] = [1, 2, 11, 12];
const SQUARE_BITS: u32 = 4;
/// Another mode than the last square's costs bits, and breaks up repeats.
const CHANGE_COST: u32 = 24;

/// Writes the transform, and returns each pixel less its prediction.
pub(super) fn put(pixels: &[u32], width: usize, allowed: &[u8], out: &mut BitWriter) -> Vec<u32> {
    let (side, height) = (1 << SQUARE_BITS, pixels.len() / width);
    let (mut modes, mut residues) = (Vec::new(), vec![0; pixels.len()]);
    for top in (0..height).step_by(side) {
        for left in (0..width).step_by(side) {
            let row = |y: usize| (left..width.min(left + side)).map(move |x| (y * width + x, x));
            let places = || (top..height.min(top + side)).flat_map(row);
            // Flat areas cost nothing in any mode that is worth having.
            let is_flat = |at: usize| {
                at > width
                    && [1, width, width + 1].iter().all(|back| pixels[at - back] == pixels[at])
            };
            let busy: Vec<_> = places().filter(|&(at, _)| !is_flat(at)).collect();
            let total = |mode: &u8| {
                let costs = busy
                    .iter()
                    .map(|&(at, x)| cost(pixels[at], predict(*mode, pixels, at, x, width)));
                costs.sum::<u32>() + if modes.last() == Some(mode) { 0 } else { CHANGE_COST }
            };
            let mode = allowed.iter().copied().min_by_key(total).unwrap_or(1);
            places().for_each(|(at, x)| {
                residues[at] = minus(pixels[at], predict(mode, pixels, at, x, width))
            });
            modes.push(mode);
        }
    }
    announce(Transform::Predict, out);
    out.put(SQUARE_BITS - 2, 3);
    let repeats = find_repeats(&modes, width.div_ceil(side), 2);
    Coded { pixels: &modes, repeats, cache_bits: 0 }.put(Role::Table, out);
    residues
}

/// About the bits that it takes to say how `pixel` differs from `guess`.
#[inline(always)]
pub(super) fn cost(pixel: u32, guess: u32) -> u32 {
    let bits =
        |step: u8| u8::BITS - (step as i8).unsigned_abs().leading_zeros() + u32::from(step != 0);
    minus(pixel, guess).to_le_bytes().map(bits).iter().sum()
}

/// The top row and left column have rules of their own.
#[inline(always)]
fn predict(mode: u8, pixels: &[u32], at: usize, x: usize, width: usize) -> u32 {
    match (at < width, x == 0) {
        (true, true) => return BLACK,
        (true, false) => return pixels[at - 1],
        (false, true) => return pixels[at - width],
        (false, false) => {}
    }
    let [left, corner, up, right] = [1, width + 1, width, width - 1].map(|back| pixels[at - back]);
    let channels = |word: u32| word.to_le_bytes().map(i16::from);
    let each = |make: &dyn Fn(usize) -> i16| {
        u32::from_le_bytes([0, 1, 2, 3].map(|c| make(c).clamp(0, 255) as u8))
    };
    let distance =
        |a: u32| (0..4).map(|c| (channels(a)[c] - channels(corner)[c]).abs()).sum::<i16>();
    match mode {
        1 => left,
        2 => up,
        3 => right,
        4 => corner,
        5 => mean(mean(left, right), up),
        6 => mean(left, corner),
        7 => mean(left, up),
        8 => mean(corner, up),
        9 => mean(up, right),
        10 => mean(mean(left, corner), mean(up, right)),
        11 if distance(up) < distance(left) => left,
        11 => up,
        12 => each(&|c| channels(left)[c] + channels(up)[c] - channels(corner)[c]),
        _ => {
            let middle = channels(mean(left, up));
            each(&|c| middle[c] + (middle[c] - channels(corner)[c]) / 2)
        }
    }
}

/// Channel by channel, rounding down.
#[inline(always)]
fn mean(a: u32, b: u32) -> u32 {
    (a & b) + (((a ^ b) & 0xFEFE_FEFE) >> 1)
}
