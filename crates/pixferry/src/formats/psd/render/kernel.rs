//! Photoshop's arithmetic, a block of pixels at a time. Each result is rounded to bytes once.
//!
//! Most blocks of real art are clear or opaque and need none. The shortcuts give what the formula would.

use fearless_simd::prelude::*;
use fearless_simd::{u8x32, u16x16};

use super::lanes::{Numbers, PER_LEVEL, bytes, four, from_array, numbers, to_array};
use super::surface::{ALPHA, Block, LANES, Span, Surface, load};
use super::text;
use crate::pixels::blend::w3c::{self, Colors};
use crate::pixels::simd::{all, vectorised};
use crate::pixels::{BlendMode, Opacity};

/// How a layer is laid down.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ink {
    mode: BlendMode,
    opacity: f32,
    fill: f32,
    /// Set where fill moves the layer's colour towards this value, rather than fading the layer.
    neutral: Option<f32>,
    in_gamma: bool,
}

/// A mask, in the alpha plane of a surface.
#[derive(Clone, Copy)]
pub(super) struct Coverage<'a> {
    pub values: &'a Surface,
    pub density: f32,
}

/// Red, green, blue and alpha of one block.
type Planes<S> = [u8x32<S>; 4];

impl Ink {
    pub fn new(mode: BlendMode, opacity: Opacity, fill: Opacity, in_gamma: bool) -> Self {
        Self {
            mode,
            opacity: opacity.fraction(),
            fill: fill.fraction(),
            neutral: neutral_color(mode).filter(|_| fill != Opacity::FULL),
            in_gamma: in_gamma && mode == BlendMode::Normal,
        }
    }

    pub fn strength(&self) -> f32 {
        self.opacity * self.fill
    }
}

/// For the modes in which fill is not another opacity, the colour that changes nothing.
pub(crate) fn neutral_color(mode: BlendMode) -> Option<f32> {
    match mode {
        BlendMode::ColorBurn | BlendMode::LinearBurn => Some(1.0),
        BlendMode::ColorDodge | BlendMode::Add | BlendMode::Difference => Some(0.0),
        BlendMode::VividLight | BlendMode::LinearLight | BlendMode::HardMix => Some(0.5),
        _ => None,
    }
}

/// Lays `top` over `canvas`.
pub(super) fn lay(
    canvas: &mut Surface,
    top: &Surface,
    mask: Option<Coverage>,
    span: &Span,
    ink: &Ink,
) {
    let covers = ink.mode == BlendMode::Normal && ink.strength() == 1.0;
    vectorised!(simd => {
        for y in span.rows.clone() {
            let (mut under, over) = (canvas.row_mut(y, &span.blocks), top.row(y, &span.blocks));
            let mask = mask.map(|mask| (mask.values.row(y, &span.blocks)[ALPHA], mask.density));
            for at in 0..span.blocks.len() {
                let mut above = load(simd, &over, at);
                let mut mask = mask.map(|(values, density)| (&values[at], density));
                if let Some((&values, density)) = mask {
                    let values = u8x32::simd_from(simd, values);
                    let (open, shut) = (values.simd_eq(255), values.simd_eq(0));
                    if all(open) || (density == 1.0 && all(open | shut)) {
                        (above[ALPHA], mask) = (above[ALPHA] & values, None);
                    }
                }
                if all(above[ALPHA].simd_eq(0)) {
                    continue;
                }
                let below = load(simd, &under, at);
                let quick = if covers && mask.is_none() { cover(below, above, ink) } else { None };
                let laid = match quick {
                    Some(laid) => laid,
                    None => blend(simd, below, above, mask, ink),
                };
                store(&mut under, at, laid);
            }
        }
    });
}

/// The normal mode at full strength, where whole numbers will do.
#[inline(always)]
fn cover<S: Simd>(below: Planes<S>, above: Planes<S>, ink: &Ink) -> Option<Planes<S>> {
    let (alpha, clear) = (above[ALPHA], above[ALPHA].simd_eq(0));
    if all(clear | alpha.simd_eq(255) | below[ALPHA].simd_eq(0)) {
        return Some(four!(plane => clear.select(below[plane], above[plane])));
    }
    if ink.in_gamma || !all(below[ALPHA].simd_eq(255)) {
        return None;
    }
    Some(four!(n => if n == ALPHA { below[n] } else { over_opaque(below[n], above[n], alpha) }))
}

#[inline(always)]
fn over_opaque<S: Simd>(below: u8x32<S>, above: u8x32<S>, alpha: u8x32<S>) -> u8x32<S> {
    #[inline(always)]
    fn half<S: Simd>(below: u16x16<S>, above: u16x16<S>, alpha: u16x16<S>) -> u16x16<S> {
        let sum = above * alpha + below * (alpha ^ 255) + 128;
        (sum + (sum >> 8)) >> 8
    }
    let [b, s, a]: [u16x16<S>; 3] = [below.bitcast(), above.bitcast(), alpha.bitcast()];
    (half(b & 255, s & 255, a & 255) | half(b >> 8, s >> 8, a >> 8) << 8).bitcast()
}

/// The general formula.
#[inline(always)]
fn blend<S: Simd>(
    simd: S,
    below: Planes<S>,
    above: Planes<S>,
    mask: Option<(&Block, f32)>,
    ink: &Ink,
) -> Planes<S> {
    let (mut shape, back) = (numbers(above[ALPHA]), numbers(below[ALPHA]));
    if let Some((&values, density)) = mask {
        let shares = shares(simd, values, density);
        shape = four!(n => shape[n] * shares[n]);
    }
    let back = four!(n => back[n] * PER_LEVEL);
    let front = four!(n => shape[n] * (ink.strength() * PER_LEVEL));
    let total = four!(n => back[n] + front[n] * (-back[n] + 1.0));
    let mut laid = [bytes(four!(n => total[n] * 255.0)); 4];
    if ink.mode == BlendMode::Normal {
        let weight = share_of(front, total);
        for plane in 0..ALPHA {
            let (b, s) = (below[plane], above[plane]);
            laid[plane] = match ink.in_gamma {
                true => text::mix(b.into(), s.into(), &to_array(weight)).simd_into(simd),
                false => between(b, s, weight),
            };
        }
        return laid;
    }

    let (mut backdrop, mut source) = ([[0.0; LANES]; 3], [[0.0; LANES]; 3]);
    for plane in 0..ALPHA {
        let (b, s) = (numbers(below[plane]), numbers(above[plane]));
        backdrop[plane] = to_array(four!(n => b[n] * PER_LEVEL));
        source[plane] = to_array(four!(n => s[n] * PER_LEVEL));
    }
    let (mixed, backed) = (mix(ink, &backdrop, &source), share_of(back, total));
    let reach = PER_LEVEL * if ink.neutral.is_some() { ink.opacity } else { ink.strength() };
    for plane in 0..ALPHA {
        let (b, s) = (from_array(simd, &backdrop[plane]), from_array(simd, &source[plane]));
        let f = from_array(simd, &mixed[plane]);
        // The colour where there is a backdrop. Where there is none, it is the layer's own.
        let blended = four!(n => b[n] + shape[n] * reach * (f[n] - b[n]));
        laid[plane] = bytes(four!(n => (s[n] + backed[n] * (blended[n] - s[n])) * 255.0));
    }
    laid
}

/// The blend function. It stands apart so that its many modes stay out of the hot loop.
#[inline(never)]
fn mix(ink: &Ink, below: &Colors<LANES>, above: &Colors<LANES>) -> Colors<LANES> {
    /// Less than the step between two sums of bytes.
    const NEARLY: f32 = 0.5 * PER_LEVEL;
    vectorised!({
        let mut above = *above;
        if let Some(neutral) = ink.neutral {
            for s in above.as_flattened_mut() {
                *s = neutral + (*s - neutral) * ink.fill;
            }
        }
        let mut mixed = w3c::mix(ink.mode, below, &above);
        let inputs = below.as_flattened().iter().zip(above.as_flattened());
        let values = mixed.as_flattened_mut().iter_mut().zip(inputs);
        // Photoshop has its own way with the edge cases of these two.
        if ink.mode == BlendMode::VividLight {
            for (f, (_, &s)) in values {
                *f = if s <= 0.0 || s >= 1.0 { s } else { *f };
            }
        } else if ink.mode == BlendMode::HardMix {
            for (f, (&b, &s)) in values {
                *f = if b + s > 1.0 - NEARLY && b > 0.5 { 1.0 } else { *f };
            }
        }
        mixed
    })
}

/// Takes `canvas` back towards `before`, so that only `strength` times the mask remains of the change.
pub(super) fn fade(
    canvas: &mut Surface,
    before: &Surface,
    mask: Option<Coverage>,
    span: &Span,
    strength: f32,
) {
    vectorised!(simd => {
        for y in span.rows.clone() {
            let (mut after, before) = (canvas.row_mut(y, &span.blocks), before.row(y, &span.blocks));
            let mask = mask.map(|mask| (mask.values.row(y, &span.blocks)[ALPHA], mask.density));
            for at in 0..span.blocks.len() {
                let (values, density) = mask.map_or(([255; LANES], 1.0), |(all, d)| (all[at], d));
                let (new, old) = (load(simd, &after, at), load(simd, &before, at));
                let shares = shares(simd, values, density);
                let (front, back) = (numbers(new[ALPHA]), numbers(old[ALPHA]));
                let front = four!(n => front[n] * (shares[n] * strength));
                let total = four!(n => front[n] + back[n] * (-shares[n] * strength + 1.0));
                let (weight, mut faded) = (share_of(front, total), [bytes(total); 4]);
                for plane in 0..ALPHA {
                    faded[plane] = between(old[plane], new[plane], weight);
                }
                store(&mut after, at, faded);
            }
        }
    });
}

/// Gives `alone` the colours with which, laid normally on `backdrop`, it would make `through`.
pub(super) fn extract(alone: &mut Surface, through: &Surface, backdrop: &Surface, span: &Span) {
    for y in span.rows.clone() {
        let [red, green, blue, shape] = alone.row_mut(y, &span.blocks).map(<[_]>::as_flattened_mut);
        let [after, before] =
            [through, backdrop].map(|s| s.row(y, &span.blocks).map(<[_]>::as_flattened));
        for (plane, colors) in [red, green, blue].into_iter().enumerate() {
            for (x, color) in colors.iter_mut().enumerate().filter(|&(x, _)| shape[x] > 0) {
                let weighted =
                    |row: [&[u8]; 4]| f32::from(row[plane][x]) * f32::from(row[ALPHA][x]);
                let own = f32::from(shape[x]);
                *color =
                    ((weighted(after) - (1.0 - own / 255.0) * weighted(before)) / own + 0.5) as u8;
            }
        }
    }
}

#[inline(always)]
fn store<S: Simd>([r, g, b, a]: &mut [&mut [Block]; 4], at: usize, block: Planes<S>) {
    [r[at], g[at], b[at], a[at]] = four!(plane => block[plane].into());
}

/// How much a mask lets through, from 0 to 1.
#[inline(always)]
fn shares<S: Simd>(simd: S, values: Block, density: f32) -> Numbers<S> {
    let hidden = numbers(u8x32::simd_from(simd, values) ^ 255);
    four!(n => -hidden[n] * PER_LEVEL * density + 1.0)
}

/// Zero where the total is.
#[inline(always)]
fn share_of<S: Simd>(part: Numbers<S>, total: Numbers<S>) -> Numbers<S> {
    four!(n => part[n] / total[n].max(f32::MIN_POSITIVE))
}

#[inline(always)]
fn between<S: Simd>(from: u8x32<S>, to: u8x32<S>, weight: Numbers<S>) -> u8x32<S> {
    let (from, to) = (numbers(from), numbers(to));
    bytes(four!(n => from[n] + weight[n] * (to[n] - from[n])))
}
