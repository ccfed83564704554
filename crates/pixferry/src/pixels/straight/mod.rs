//! Blending of straight-alpha bytes, in Aseprite's integer arithmetic.

use super::simd::vectorised;
use super::{BlendMode, Image, Point, Rgba};

/// `a * b / 255`, rounded to nearest.
#[inline(always)]
pub(crate) fn multiply(a: u8, b: u8) -> u8 {
    let t = u32::from(a) * u32::from(b) + 128;
    ((t + (t >> 8)) >> 8) as u8
}

/// Lays `top` over `canvas` with its corner at `at`. What falls outside the canvas is left out.
pub(crate) fn blend(canvas: &mut Image, top: &Image, at: Point, _mode: BlendMode, opacity: u8) {
    vectorised!(for (below, above) in canvas.overlap(top, at) {
        below
            .iter_mut()
            .zip(above)
            .for_each(|(below, &above)| *below = over(*below, above, opacity));
    });
}

#[inline(always)]
fn over(below: Rgba, above: Rgba, opacity: u8) -> Rgba {
    let alpha = multiply(above.a, opacity);
    if below.a == 0 {
        return Rgba { a: alpha, ..above };
    }
    let total = i32::from(alpha) + i32::from(below.a) - i32::from(multiply(below.a, alpha));
    let mix = |b: u8, s: u8| {
        (i32::from(b) + (i32::from(s) - i32::from(b)) * i32::from(alpha) / total) as u8
    };
    Rgba::new(mix(below.r, above.r), mix(below.g, above.g), mix(below.b, above.b), total as u8)
}
