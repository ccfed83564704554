//! Blending of straight-alpha bytes, in Aseprite's integer arithmetic.
//!
//! `scalar` states the arithmetic, one pixel at a time. `lanes` does the same on eight pixels.

mod lanes;
mod real;
#[cfg(test)]
mod scalar;
#[cfg(test)]
mod tests;

use super::simd::vectorised;
use super::{BlendMode, Image, Point};

/// `a * b / 255`, rounded to nearest.
#[inline(always)]
pub(crate) fn multiply(a: u8, b: u8) -> u8 {
    let t = u32::from(a) * u32::from(b) + 128;
    ((t + (t >> 8)) >> 8) as u8
}

/// Lays `top` over `canvas` with its corner at `at`. What falls outside the canvas is left out,
/// and a pixel whose alpha comes to 0 changes nothing.
pub(crate) fn blend(canvas: &mut Image, top: &Image, at: Point, mode: BlendMode, opacity: u8) {
    if opacity == 0 {
        return;
    }
    vectorised!(simd => for (below, above) in canvas.overlap(top, at) {
        lanes::blend_row(simd, below, above, mode, opacity);
    });
}
