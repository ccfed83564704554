//! How far two pictures are apart.

use super::{Image, Rgba};

/// How far pictures are apart, in straight RGBA. Colour under alpha 0 is ignored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
#[non_exhaustive]
pub struct Difference {
    /// The largest difference in any channel of any pixel.
    pub max_difference: u8,
    /// The pixels that differ at all, summed over the frames.
    pub pixels_changed: u64,
}

impl Difference {
    /// Whether the pictures look the same.
    pub fn is_none(self) -> bool {
        self.pixels_changed == 0
    }

    /// Compares two images where they overlap, with their top left corners together.
    pub fn between(a: &Image, b: &Image) -> Self {
        let mut total = Self::default();
        for (a, b) in a.rows().zip(b.rows()).filter(|(a, b)| bytes(a) != bytes(b)) {
            for (&a, &b) in a.iter().zip(b) {
                let distance = distance(a, b);
                total = total
                    .plus(Self { max_difference: distance, pixels_changed: (distance > 0).into() });
            }
        }
        total
    }

    /// The difference over both sets of pictures.
    #[must_use]
    pub fn plus(self, other: Self) -> Self {
        let max_difference = self.max_difference.max(other.max_difference);
        Self { max_difference, pixels_changed: self.pixels_changed + other.pixels_changed }
    }

    pub(crate) fn is_within(self, bound: Self) -> bool {
        self.max_difference <= bound.max_difference && self.pixels_changed <= bound.pixels_changed
    }
}

fn bytes(row: &[Rgba]) -> &[u8] {
    bytemuck::cast_slice(row)
}

fn distance(a: Rgba, b: Rgba) -> u8 {
    let (a, b) = (a.seen(), b.seen());
    a.r.abs_diff(b.r).max(a.g.abs_diff(b.g)).max(a.b.abs_diff(b.b)).max(a.a.abs_diff(b.a))
}
