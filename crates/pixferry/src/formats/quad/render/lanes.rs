//! The arithmetic of `reference`, step for step, on eight pixels at once.
//!
//! Everything here must be inlined into its caller to be compiled for the caller's SIMD level.
//! That rules out closures, hence the macro; but each copy it makes is slow to compile, so longer
//! bodies are loops.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, u32x8};

use super::super::{Blend, BlendFunction, Equation, Factor, LogicOp};
use super::{ALPHA, LEAST_ALPHA, UNIT};

pub(super) const LANES: usize = 8;

/// Eight pixels, as a vector for each channel.
pub(super) type Pixels<S> = [f32x8<S>; 4];

/// An array of an expression's values for the indices 0 to 3.
macro_rules! four {
    ($index:ident => $value:expr) => {
        [
            {
                let $index = 0_usize;
                $value
            },
            {
                let $index = 1_usize;
                $value
            },
            {
                let $index = 2_usize;
                $value
            },
            {
                let $index = 3_usize;
                $value
            },
        ]
    };
}
pub(super) use four;

/// Clamps to `0..=most`. NaN gives 0.
#[inline(always)]
pub(super) fn within<S: Simd>(value: f32x8<S>, most: f32) -> f32x8<S> {
    value.simd_gt(0.0).select(value, f32x8::splat(value.simd, 0.0)).min(most)
}

#[inline(always)]
pub(super) fn unpack<S: Simd>(texels: u32x8<S>) -> Pixels<S> {
    four!(channel => channel_of(texels, channel))
}

#[inline(always)]
fn channel_of<S: Simd>(texels: u32x8<S>, channel: usize) -> f32x8<S> {
    ((texels >> (8 * channel as u32)) & 0xFF).bitcast::<i32x8<S>>().to_float()
}

#[inline(always)]
pub(super) fn pack<S: Simd>(pixels: Pixels<S>) -> u32x8<S> {
    let [r, g, b, a] = four!(channel => to_bytes(pixels[channel]) << (8 * channel as u32));
    r | g | b | a
}

#[inline(always)]
fn to_bytes<S: Simd>(channel: f32x8<S>) -> u32x8<S> {
    channel.round_ties_even().to_int::<i32x8<S>>().bitcast()
}

/// Mixes the texels at top left, top right, bottom left and bottom right.
#[inline(always)]
pub(super) fn bilinear<S: Simd>(
    texels: [u32x8<S>; 4],
    [right, below]: [f32x8<S>; 2],
    is_by_alpha: bool,
) -> Pixels<S> {
    let one = f32x8::splat(right.simd, 1.0);
    let (left, above) = (one - right, one - below);
    let weights = [left * above, right * above, left * below, right * below];
    let alphas = terms(texels, weights, ALPHA);
    let alpha = total(alphas);
    let (weights, scale) =
        if is_by_alpha { (alphas, one / alpha.max(LEAST_ALPHA)) } else { (weights, one) };
    [
        total(terms(texels, weights, 0)) * scale,
        total(terms(texels, weights, 1)) * scale,
        total(terms(texels, weights, 2)) * scale,
        alpha,
    ]
}

#[inline(always)]
fn terms<S: Simd>(texels: [u32x8<S>; 4], weights: [f32x8<S>; 4], channel: usize) -> [f32x8<S>; 4] {
    four!(corner => channel_of(texels[corner], channel) * weights[corner])
}

#[inline(always)]
fn total<S: Simd>([a, b, c, d]: [f32x8<S>; 4]) -> f32x8<S> {
    (a + b) + (c + d)
}

/// [`blend`] for [`Blend::OVER`], which nearly every quad uses.
#[inline(always)]
pub(super) fn over<S: Simd>(source: Pixels<S>, below: Pixels<S>) -> Pixels<S> {
    let alpha = source[ALPHA] * UNIT;
    let rest = f32x8::splat(alpha.simd, 1.0) - alpha;
    let terms = [source[0] * alpha, source[1] * alpha, source[2] * alpha, source[ALPHA]];
    four!(channel => (terms[channel] + below[channel] * rest).min(255.0))
}

#[inline(always)]
pub(super) fn blend<S: Simd>(blend: &Blend, source: Pixels<S>, below: Pixels<S>) -> Pixels<S> {
    let mut color = source;
    for (channel, result) in color.iter_mut().enumerate() {
        match *blend {
            Blend::Replace => {}
            Blend::Logic(operations) => {
                let bytes = logic(operations[channel], &source[channel], &below[channel]);
                *result = f32x8::load_array(result.simd, bytes);
            }
            Blend::Functions { rgb, alpha, constant } => {
                let inputs = Inputs { source, below, constant: constant.into() };
                *result = inputs.combine(if channel == ALPHA { alpha } else { rgb }, channel);
            }
        }
    }
    color
}

fn logic(operation: LogicOp, source: &[f32; LANES], below: &[f32; LANES]) -> [f32; LANES] {
    let byte = |channel: f32| channel.round_ties_even() as u8;
    std::array::from_fn(|lane| operation.apply(byte(source[lane]), byte(below[lane])).into())
}

struct Inputs<S: Simd> {
    source: Pixels<S>,
    below: Pixels<S>,
    constant: [u8; 4],
}

impl<S: Simd> Inputs<S> {
    #[inline(always)]
    fn combine(&self, function: BlendFunction, channel: usize) -> f32x8<S> {
        let (s, d) = (self.source[channel], self.below[channel]);
        let s_term = s * self.factor(function.source, channel);
        let d_term = d * self.factor(function.destination, channel);
        let result = match function.equation {
            Equation::Add => s_term + d_term,
            Equation::Subtract => s_term - d_term,
            Equation::ReverseSubtract => d_term - s_term,
            Equation::Min => s.min(d),
            Equation::Max => s.max(d),
        };
        result.max(0.0).min(255.0)
    }

    #[inline(always)]
    fn factor(&self, factor: Factor, channel: usize) -> f32x8<S> {
        use Factor::*;
        let Self { source, below, constant } = self;
        let simd = source[0].simd;
        let one = f32x8::splat(simd, 1.0);
        let value = match factor {
            Zero => return f32x8::splat(simd, 0.0),
            One => return one,
            SrcAlphaSaturate if channel == ALPHA => return one,
            SrcAlphaSaturate => return (source[ALPHA] * UNIT).min(one - below[ALPHA] * UNIT),
            SrcColor | OneMinusSrcColor => source[channel],
            SrcAlpha | OneMinusSrcAlpha => source[ALPHA],
            DstColor | OneMinusDstColor => below[channel],
            DstAlpha | OneMinusDstAlpha => below[ALPHA],
            ConstantColor | OneMinusConstantColor => f32x8::splat(simd, constant[channel].into()),
            ConstantAlpha | OneMinusConstantAlpha => f32x8::splat(simd, constant[ALPHA].into()),
        } * UNIT;
        match factor {
            SrcColor | SrcAlpha | DstColor | DstAlpha | ConstantColor | ConstantAlpha => value,
            _ => one - value,
        }
    }
}

/// Alpha is first raised to the largest channel, so that added light survives the division.
#[inline(always)]
pub(super) fn straighten<S: Simd>([r, g, b, a]: Pixels<S>) -> Pixels<S> {
    let alpha = r.max(g).max(b).max(a);
    let scale = f32x8::splat(a.simd, 255.0) / alpha;
    let scale = alpha.simd_gt(0.5).select(scale, f32x8::splat(a.simd, 0.0));
    [r * scale, g * scale, b * scale, alpha]
}
