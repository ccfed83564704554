//! Post-processors as paint, for editors that have none.

use crate::pixels::Rgba;

/// The thinnest paint that turns `before` into `after` in normal mode, so that the layers below still show.
///
/// It is clear over a translucent pixel, whose alpha any paint would raise.
pub(super) fn glaze(before: Rgba, after: Rgba) -> Rgba {
    if before.a != u8::MAX || before == after {
        return Rgba::CLEAR;
    }
    let channels = [(before.r, after.r), (before.g, after.g), (before.b, after.b)];
    let scaled_change = |from: u8, to: u8| u32::from(from.abs_diff(to)) * 255;
    let alpha = channels.iter().fold(1, |alpha, &(from, to)| {
        let room = if to > from { u8::MAX - from } else { from };
        scaled_change(from, to).div_ceil(room.max(1).into()).max(alpha)
    });
    // Only thinner paint overshoots by less than half a level, which truncating and rounding both undo.
    if alpha > 127 {
        return after;
    }
    let [r, g, b] = channels.map(|(from, to)| {
        let distance = scaled_change(from, to).div_ceil(alpha) as u8;
        if to > from { from + distance } else { from - distance }
    });
    Rgba::new(r, g, b, alpha as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_paint_is_exact_whether_an_editor_truncates_or_rounds() {
        for (from, to) in (0..=u8::MAX).flat_map(|from| (0..=u8::MAX).map(move |to| (from, to))) {
            let paint = glaze(Rgba::opaque(from, 100, 0), Rgba::opaque(to, 90, 0));
            let change = (f64::from(paint.r) - f64::from(from)) * f64::from(paint.a) / 255.0;
            assert_eq!([change.trunc(), change.round()], [f64::from(to) - f64::from(from); 2]);
        }
    }

    #[test]
    fn a_slight_shade_is_thin_and_spares_translucent_pixels() {
        let (before, after) = (Rgba::opaque(200, 100, 0), Rgba::opaque(180, 90, 0));
        assert_eq!(glaze(before, after).a, 26);
        assert_eq!(glaze(Rgba { a: 9, ..before }, Rgba { a: 9, ..after }), Rgba::CLEAR);
    }
}
