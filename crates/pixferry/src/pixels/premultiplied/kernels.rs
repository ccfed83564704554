//! Whole images, a block of pixels at a time: clear blocks are skipped and opaque ones copied.

use super::{Canvas, Premultiplied, mixed};
use crate::pixels::simd::vectorised;
use crate::pixels::w3c::LANES;
use crate::pixels::{BlendMode, Image, Opacity};

type Block = [u32; LANES];

/// Sprites are mostly clear, so clear pixels are looked for this many at a time before single blocks.
const STRIDE: usize = 4 * LANES;

/// Every other byte of a pixel, which leaves each room to be multiplied by a byte.
const ALTERNATE: u32 = 0x00FF_00FF;

/// An opacity in 24 fractional bits, which holds every half-precision float exactly.
#[derive(Clone, Copy, PartialEq)]
struct Factor(u32);

impl Factor {
    const ONE: Self = Self(1 << 24);

    fn new(opacity: Opacity) -> Self {
        Self((opacity.fraction() * Self::ONE.0 as f32) as u32)
    }

    #[inline(always)]
    fn apply(self, block: &mut Block) {
        for pixel in block {
            let scaled = |shift: u32| {
                let product = ((*pixel >> shift) & 0xFF).wrapping_mul(self.0);
                (product.wrapping_add(1 << 23) >> 24) << shift
            };
            *pixel = scaled(0) | scaled(8) | scaled(16) | scaled(24);
        }
    }
}

/// Lays `top`, faded to `opacity`, over a canvas of the same size.
pub(crate) fn blend(canvas: &mut Canvas, top: &Canvas, mode: BlendMode, opacity: Opacity) {
    let (below, above, factor) = (canvas.pixels_mut(), top.pixels(), Factor::new(opacity));
    match mode {
        BlendMode::Normal => vectorised!(blend_normal(below, above, factor)),
        _ => vectorised!(blend_mixed(below, above, factor, mode)),
    }
}

#[inline(always)]
fn blend_normal(below: &mut [Premultiplied], above: &[Premultiplied], factor: Factor) {
    for_shown_blocks(
        below,
        above,
        factor,
        #[inline(always)]
        |below, above| {
            if is_opaque(above) {
                return *above;
            }
            let mut sum = *below;
            for (pixel, above) in sum.iter_mut().zip(above) {
                *pixel = masked(*pixel, !above >> 24);
            }
            let bytes: &mut [u8; 4 * LANES] = bytemuck::cast_mut(&mut sum);
            for (byte, above) in bytes.iter_mut().zip(bytemuck::bytes_of(above)) {
                *byte = byte.saturating_add(*above);
            }
            sum
        },
    );
}

#[inline(always)]
fn blend_mixed(
    below: &mut [Premultiplied],
    above: &[Premultiplied],
    factor: Factor,
    mode: BlendMode,
) {
    for_shown_blocks(
        below,
        above,
        factor,
        #[inline(always)]
        |below, above| {
            let mut result = mixed(below, above, mode);
            for (lane, pixel) in result.iter_mut().enumerate() {
                *pixel = if above[lane] == 0 { below[lane] } else { *pixel };
            }
            result
        },
    );
}

/// Replaces each block of `below` by `lay(below, faded above)`, unless `above` is clear there.
#[inline(always)]
fn for_shown_blocks(
    below: &mut [Premultiplied],
    above: &[Premultiplied],
    factor: Factor,
    lay: impl Fn(&Block, &Block) -> Block,
) {
    for (below, above) in below.chunks_mut(STRIDE).zip(above.chunks(STRIDE)) {
        if above.as_array::<STRIDE>().is_some_and(is_clear) {
            continue;
        }
        for (below, above) in below.chunks_mut(LANES).zip(above.chunks(LANES)) {
            if above.as_array::<LANES>().is_some_and(is_clear) {
                continue;
            }
            let mut above = load(above);
            if factor != Factor::ONE {
                factor.apply(&mut above);
            }
            store(&lay(&load(below), &above), below);
        }
    }
}

/// Multiplies every channel by `opacity`.
pub(crate) fn fade(canvas: &mut Canvas, opacity: Opacity) {
    let factor = Factor::new(opacity);
    if factor != Factor::ONE {
        vectorised!(for pixels in canvas.pixels_mut().chunks_mut(LANES) {
            let mut block = load(pixels);
            factor.apply(&mut block);
            store(&block, pixels);
        });
    }
}

/// Multiplies every channel by the alpha of `stencil`, which has the same size.
pub(crate) fn mask(canvas: &mut Canvas, stencil: &Canvas) {
    vectorised!(for (pixel, stencil) in canvas.pixels_mut().iter_mut().zip(stencil.pixels()) {
        *pixel = Premultiplied::from_bits(masked(pixel.to_bits(), stencil.to_bits() >> 24));
    });
}

/// Divides by alpha, in place.
pub(crate) fn to_straight(mut canvas: Canvas) -> Image {
    vectorised!(for pixels in canvas.pixels_mut().chunks_mut(LANES) {
        let mut differs = false;
        for pixel in load(pixels) {
            differs |= (pixel != 0) & (pixel < 0xFF00_0000);
        }
        if differs {
            for pixel in pixels {
                pixel.0 = pixel.to_straight().into();
            }
        }
    });
    canvas.cast()
}

/// [`Premultiplied::masked`] on two channels at a time.
#[inline(always)]
fn masked(pixel: u32, alpha: u32) -> u32 {
    let pair = |channels: u32| {
        let product = (channels & ALTERNATE).wrapping_mul(alpha).wrapping_add(0x0080_0080);
        (product.wrapping_add((product >> 8) & ALTERNATE) >> 8) & ALTERNATE
    };
    pair(pixel) | pair(pixel >> 8) << 8
}

// These two look at every pixel: an early exit would keep them from being vectorised.

#[inline(always)]
fn is_clear<const N: usize>(pixels: &[Premultiplied; N]) -> bool {
    pixels.iter().fold(0, |any, pixel| any | pixel.to_bits()) == 0
}

#[inline(always)]
fn is_opaque(block: &Block) -> bool {
    block.iter().fold(u32::MAX, |all, pixel| all & pixel) >> 24 == 0xFF
}

/// The last block of an image may be short, and is filled up with clear pixels.
#[inline(always)]
fn load(pixels: &[Premultiplied]) -> Block {
    let whole = pixels.as_array::<LANES>().copied().unwrap_or_else(|| {
        let mut padded = [Premultiplied::CLEAR; LANES];
        padded[..pixels.len()].copy_from_slice(pixels);
        padded
    });
    let mut block: Block = bytemuck::cast(whole);
    block.iter_mut().for_each(|pixel| *pixel = u32::from_le(*pixel));
    block
}

#[inline(always)]
fn store(block: &Block, pixels: &mut [Premultiplied]) {
    let mut block = *block;
    block.iter_mut().for_each(|pixel| *pixel = pixel.to_le());
    let whole: [Premultiplied; LANES] = bytemuck::cast(block);
    match pixels.as_mut_array() {
        Some(pixels) => *pixels = whole,
        None => pixels.copy_from_slice(&whole[..pixels.len()]),
    }
}

#[cfg(test)]
mod tests {
    use half::f16;

    use super::*;
    use crate::limits::Budget;
    use crate::pixels::simd::at_every_level;
    use crate::pixels::{Rgba, Size};

    /// Runs of clear, opaque, translucent and invalid pixels, with a short last block.
    fn runs(seed: u64) -> Canvas {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut canvas = Canvas::blank(Size::new(67, 41), &Budget::default()).unwrap();
        for run in canvas.pixels_mut().chunks_mut(random.usize(90..140)) {
            let kind = random.u8(..4);
            run.fill_with(|| match (kind, Rgba::from_bits(random.u32(..))) {
                (0, _) => Premultiplied::CLEAR,
                (1, color) => Premultiplied::from_straight(Rgba { a: 255, ..color }),
                (2, color) => Premultiplied::from_straight(color),
                (_, color) => Premultiplied(color.into()),
            });
        }
        canvas
    }

    fn pairs(
        first: &Canvas,
        second: &Canvas,
        scalar: impl Fn(Premultiplied, Premultiplied) -> Premultiplied,
    ) -> Vec<Premultiplied> {
        first.pixels().iter().zip(second.pixels()).map(|(&a, &b)| scalar(a, b)).collect()
    }

    #[test]
    fn blending_equals_the_scalar_arithmetic() {
        for (seed, mode) in (0..).zip(BlendMode::ALL) {
            for opacity in [1.0, 0.77, 0.5, 0.002].map(|value| f16::from_f32(value).to_f32()) {
                let (below, above) = (runs(seed), runs(seed + 100));
                let expected = pairs(&below, &above, |b, a| a.scaled(opacity).over(b, mode));
                at_every_level(|| {
                    let mut canvas = below.clone();
                    blend(&mut canvas, &above, mode, Opacity::new(opacity));
                    assert!(canvas.pixels() == expected, "{mode:?} at {opacity}");
                });
            }
        }
    }

    #[test]
    fn fading_masking_and_dividing_equal_the_scalar_arithmetic() {
        let (source, stencil, opacity) = (runs(1), runs(2), f16::from_f32(0.3).to_f32());
        let expected = pairs(&source, &stencil, |a, b| a.scaled(opacity).masked(b.alpha()));
        let straight: Vec<Rgba> = expected.iter().map(|pixel| pixel.to_straight()).collect();
        at_every_level(|| {
            let mut canvas = source.clone();
            fade(&mut canvas, Opacity::new(opacity));
            mask(&mut canvas, &stencil);
            assert!(canvas.pixels() == expected);
            assert!(to_straight(canvas).pixels() == straight);
        });
    }
}
