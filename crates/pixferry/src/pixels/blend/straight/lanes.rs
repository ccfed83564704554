//! Blending eight pixels at a time, each channel in lanes of 32 bits.
//!
//! Pixel art is mostly clear or opaque, so each block is first tested for needing no arithmetic.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};

use super::real;
use crate::pixels::simd::all;
use crate::pixels::{BlendMode, Rgba};

const LANES: usize = 8;

type Block = [Rgba; LANES];

/// Red, green and blue.
pub(super) type Color<S> = [i32x8<S>; 3];

/// Evaluates an expression for red, green and blue, with each named colour standing for that channel.
/// A closure might be compiled without SIMD.
macro_rules! each {
    ($($color:ident),+ => $result:expr) => {
        [
            { $(let $color = $color[0];)+ $result },
            { $(let $color = $color[1];)+ $result },
            { $(let $color = $color[2];)+ $result },
        ]
    };
}
pub(super) use each;

/// The rows must be equally long.
#[inline(always)]
pub(super) fn blend_row<S: Simd>(
    simd: S,
    below: &mut [Rgba],
    above: &[Rgba],
    mode: BlendMode,
    opacity: u8,
) {
    let (blocks, rest) = above.as_chunks::<LANES>();
    let covers = covers(mode, opacity);
    for (below, above) in below.as_chunks_mut().0.chunks_mut(4).zip(blocks.chunks(4)) {
        // Testing four blocks at once takes long plain stretches at the speed of memory.
        if let (Ok(below), [a, b, c, d]) = (<&mut [Block; 4]>::try_from(&mut *below), above) {
            let [a, b, c, d] = [load(simd, a), load(simd, b), load(simd, c), load(simd, d)];
            if all(alpha_of(a | b | c | d).simd_eq(0)) {
                continue;
            }
            if covers && all(alpha_of(a & b & c & d).simd_eq(255)) {
                *below = [store(a), store(b), store(c), store(d)];
                continue;
            }
        }
        for (below, above) in below.iter_mut().zip(above) {
            blend_block(simd, below, load(simd, above), mode, opacity);
        }
    }
    if rest.is_empty() {
        return;
    }
    if let (Some(below), Some(above)) = (below.last_chunk_mut(), above.last_chunk()) {
        // The last block overlaps the one before it, whose pixels count as clear this time.
        let from_the_end = i32x8::simd_from(simd, [8, 7, 6, 5, 4, 3, 2, 1]);
        let fresh = from_the_end.simd_le(rest.len() as i32);
        let top = fresh.select(load(simd, above), i32x8::splat(simd, 0));
        return blend_block(simd, below, top, mode, opacity);
    }
    let (mut bottom, mut top) = ([Rgba::CLEAR; LANES], [Rgba::CLEAR; LANES]);
    bottom[..rest.len()].copy_from_slice(below);
    top[..rest.len()].copy_from_slice(rest);
    blend_block(simd, &mut bottom, load(simd, &top), mode, opacity);
    below.copy_from_slice(&bottom[..rest.len()]);
}

#[inline(always)]
fn blend_block<S: Simd>(simd: S, below: &mut Block, top: i32x8<S>, mode: BlendMode, opacity: u8) {
    let alpha = alpha_of(top);
    let clear = alpha.simd_eq(0);
    if all(clear) {
        return;
    }
    let bottom = load(simd, below);
    *below = store(if covers(mode, opacity) && all(clear | alpha.simd_eq(255)) {
        clear.select(bottom, top)
    } else {
        blend(simd, bottom, top, mode, opacity)
    });
}

/// Whether an opaque pixel simply replaces what lies beneath.
#[inline(always)]
fn covers(mode: BlendMode, opacity: u8) -> bool {
    mode == BlendMode::Normal && opacity == u8::MAX
}

#[inline(always)]
fn load<S: Simd>(simd: S, block: &Block) -> i32x8<S> {
    let words: i32x8<S> = bytemuck::cast::<Block, [i32; LANES]>(*block).simd_into(simd);
    if cfg!(target_endian = "big") { words.swap_bytes() } else { words }
}

#[inline(always)]
fn store<S: Simd>(pixels: i32x8<S>) -> Block {
    let words = if cfg!(target_endian = "big") { pixels.swap_bytes() } else { pixels };
    bytemuck::cast::<[i32; LANES], Block>(words.into())
}

#[inline(always)]
fn alpha_of<S: Simd>(pixels: i32x8<S>) -> i32x8<S> {
    (pixels >> 24) & 255
}

#[inline(always)]
fn color_of<S: Simd>(pixels: i32x8<S>) -> Color<S> {
    [pixels & 255, (pixels >> 8) & 255, (pixels >> 16) & 255]
}

#[inline(always)]
fn pixels_of<S: Simd>([r, g, b]: Color<S>, alpha: i32x8<S>) -> i32x8<S> {
    r | (g << 8) | (b << 16) | (alpha << 24)
}

/// A clear backdrop needs no case of its own: the general formula then gives the source.
#[inline(always)]
fn blend<S: Simd>(
    simd: S,
    bottom: i32x8<S>,
    top: i32x8<S>,
    mode: BlendMode,
    opacity: u8,
) -> i32x8<S> {
    let (b, s) = (color_of(bottom), color_of(top));
    let cover = alpha_of(bottom);
    let alpha = mul(alpha_of(top), i32x8::splat(simd, opacity.into()));
    if mode == BlendMode::Erase {
        let left = mul(cover, 255 - alpha);
        let erased = left.simd_eq(0).select(left, pixels_of(b, left));
        return alpha.simd_eq(0).select(bottom, erased);
    }
    let both = mul(cover, alpha);
    let total = alpha + cover - both;
    if mode == BlendMode::Normal {
        return pixels_of(over(b, s, alpha, total), total);
    }
    let blended = over(b, combine(simd, b, s, mode), alpha, total);
    if all(cover.simd_eq(255)) {
        return pixels_of(blended, total);
    }
    let normal = over(b, s, alpha, total);
    pixels_of(mix(mix(normal, blended, cover), blended, both), total)
}

#[inline(always)]
fn over<S: Simd>(b: Color<S>, s: Color<S>, alpha: i32x8<S>, total: i32x8<S>) -> Color<S> {
    each!(b, s => b + quotient((s - b) * alpha, total))
}

#[inline(always)]
fn mix<S: Simd>(from: Color<S>, to: Color<S>, share: i32x8<S>) -> Color<S> {
    each!(from, to => from + mul(to - from, share))
}

#[inline(always)]
fn combine<S: Simd>(simd: S, b: Color<S>, s: Color<S>, mode: BlendMode) -> Color<S> {
    match mode {
        BlendMode::Normal | BlendMode::Erase => s,
        BlendMode::Multiply => each!(b, s => mul(b, s)),
        BlendMode::Screen => each!(b, s => screen(b, s)),
        BlendMode::Overlay => each!(b, s => hard_light(s, b)),
        BlendMode::Darken => each!(b, s => b.min(s)),
        BlendMode::Lighten => each!(b, s => b.max(s)),
        BlendMode::ColorDodge => each!(b, s => divide(b, 255 - s)),
        BlendMode::ColorBurn => each!(b, s => 255 - divide(255 - b, s)),
        BlendMode::HardLight => each!(b, s => hard_light(b, s)),
        BlendMode::Difference => each!(b, s => (b - s).abs()),
        BlendMode::Exclusion => each!(b, s => b + s - (mul(b, s) << 1)),
        BlendMode::Add => each!(b, s => (b + s).min(255)),
        BlendMode::Subtract => each!(b, s => (b - s).max(0)),
        BlendMode::Divide => each!(b, s => divide(b, s)),
        BlendMode::LinearBurn => each!(b, s => (b + s - 255).max(0)),
        BlendMode::VividLight => each!(b, s => vivid_light(b, s)),
        BlendMode::LinearLight => each!(b, s => (b + s + s - 255).max(0).min(255)),
        BlendMode::PinLight => each!(b, s => b.min(s + s).max(s + s - 255)),
        BlendMode::HardMix => each!(b, s => ((b + s) >> 8) * 255),
        BlendMode::GrainExtract => each!(b, s => (b - s + 127).max(0).min(255)),
        BlendMode::GrainMerge => each!(b, s => (b + s - 127).max(0).min(255)),
        BlendMode::DarkerColor => {
            let wins = brightness(s).simd_lt(brightness(b));
            each!(b, s => wins.select(s, b))
        }
        BlendMode::LighterColor => {
            let wins = brightness(b).simd_lt(brightness(s));
            each!(b, s => wins.select(s, b))
        }
        BlendMode::SoftLight
        | BlendMode::Hue
        | BlendMode::Saturation
        | BlendMode::Color
        | BlendMode::Luminosity => real::combine(simd, b, s, mode),
    }
}

/// `a * b / 255`, rounded. `a` may be negative.
#[inline(always)]
fn mul<S: Simd>(a: i32x8<S>, b: i32x8<S>) -> i32x8<S> {
    let t = a * b + 128;
    (t + (t >> 8)) >> 8
}

/// `a / max(b, 1)`, rounded toward zero. With `a` under 2¹⁷ and `b` a byte, a quotient that is not
/// whole lies too far from a whole number for single precision to round it there.
#[inline(always)]
fn quotient<S: Simd>(a: i32x8<S>, b: i32x8<S>) -> i32x8<S> {
    (a.to_float::<f32x8<S>>() / b.max(1).to_float::<f32x8<S>>()).to_int()
}

/// `255 * b / s`, rounded, at most 255, and 0 wherever `b` is.
#[inline(always)]
fn divide<S: Simd>(b: i32x8<S>, s: i32x8<S>) -> i32x8<S> {
    quotient(b * 255 + (s >> 1), s).min(255)
}

#[inline(always)]
fn screen<S: Simd>(b: i32x8<S>, s: i32x8<S>) -> i32x8<S> {
    b + s - mul(b, s)
}

#[inline(always)]
fn brightness<S: Simd>([r, g, b]: Color<S>) -> i32x8<S> {
    r * 30 + g * 59 + b * 11
}

#[inline(always)]
fn vivid_light<S: Simd>(b: i32x8<S>, s: i32x8<S>) -> i32x8<S> {
    s.simd_lt(128).select(255 - divide(255 - b, s + s), divide(b, 510 - s - s))
}

#[inline(always)]
fn hard_light<S: Simd>(b: i32x8<S>, s: i32x8<S>) -> i32x8<S> {
    s.simd_lt(128).select(mul(b, s + s), screen(b, s + s - 255))
}
