//! Quadrilaterals, matrices and the mixing of both.

use std::array;

use crate::pixels::{Rect, Rgba};

/// Four points as `[x, y]`, in order round the outline.
pub(super) type Corners = [[f64; 2]; 4];

/// Red, green, blue and alpha from 0 to 1.
pub(super) type Color = [f64; 4];

/// Row by row, for column vectors.
pub(super) type Matrix = [[f64; 4]; 4];

pub(super) const IDENTITY: Matrix =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];

pub(super) fn product(left: &Matrix, right: &Matrix) -> Matrix {
    left.map(|row| array::from_fn(|column| (0..4).map(|k| row[k] * right[k][column]).sum()))
}

/// The player takes a point as (x, y, 1, 1), so the last two columns both translate.
pub(super) fn transform(matrix: &Matrix, corners: &Corners) -> Corners {
    corners
        .map(|[x, y]| [matrix[0], matrix[1]].map(|row| row[0] * x + row[1] * y + row[2] + row[3]))
}

/// Goes `rate` of the way. Equal ends give exactly that value, so ticks that look the same stay equal.
pub(super) fn mix<const N: usize>(from: &[f64; N], to: &[f64; N], rate: f64) -> [f64; N] {
    array::from_fn(|i| from[i] + (to[i] - from[i]) * rate)
}

pub(super) fn mix_each<const N: usize>(
    from: &[[f64; N]; 4],
    to: &[[f64; N]; 4],
    rate: f64,
) -> [[f64; N]; 4] {
    array::from_fn(|i| mix(&from[i], &to[i], rate))
}

pub(super) fn fractions(color: Rgba) -> Color {
    <[u8; 4]>::from(color).map(|byte| f64::from(byte) / 255.0)
}

pub(super) fn modulate(a: &Color, b: &Color) -> Color {
    array::from_fn(|channel| a[channel] * b[channel])
}

/// Twice the signed area.
pub(super) fn area(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// For each corner, twice the signed area of the triangle of the other three.
pub(super) fn opposite_areas(&[a, b, c, d]: &Corners) -> [f64; 4] {
    [area(b, c, d), area(a, c, d), area(a, b, d), area(a, b, c)]
}

/// Triangles count as convex; points and lines do not.
pub(super) fn is_convex(corners: &Corners) -> bool {
    let areas = opposite_areas(corners);
    areas.iter().any(|&area| area > 0.0) != areas.iter().any(|&area| area < 0.0)
}

/// An upright box.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Bounds {
    pub min: [f64; 2],
    pub max: [f64; 2],
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = [f64; 2]>) -> Option<Self> {
        points.into_iter().map(|point| Self { min: point, max: point }).reduce(Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: array::from_fn(|axis| self.min[axis].min(other.min[axis])),
            max: array::from_fn(|axis| self.max[axis].max(other.max[axis])),
        }
    }

    /// The pixels that the box touches, as far as a `Rect` reaches.
    pub fn pixels(self) -> Rect {
        let [x, y] = self.min.map(|side| side.floor() as i32);
        let span = |end: f64, start: i32| (end.ceil() - f64::from(start)) as u32;
        Rect { x, y, width: span(self.max[0], x), height: span(self.max[1], y) }
    }

    /// The pixels of `window` that the box touches, however far it reaches.
    pub fn clipped(self, window: Rect) -> Option<Rect> {
        let min = [self.min[0].max(window.x.into()), self.min[1].max(window.y.into())];
        let max = [self.max[0].min(window.right() as f64), self.max[1].min(window.bottom() as f64)];
        (min[0] < max[0] && min[1] < max[1]).then(|| Self { min, max }.pixels())
    }
}
