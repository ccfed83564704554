//! Setting a quad up for drawing: which pixels it covers, and what each is made from.

use std::array;
use std::ops::Range;
use std::sync::Arc;

use super::super::geometry::{Bounds, Corners, area};
use super::super::texture::Texels;
use super::super::{Blend, Filter, Quad};
use super::{Camera, Style};
use crate::pixels::Rect;

/// A triangle or parallelogram over which everything varies by one formula.
pub(super) struct Patch {
    /// The pixels of the window that it may cover. Planes count from the centre of the first.
    pub area: Rect,
    edges: [Edge; 4],
    /// In perspective, every other plane is divided by this one.
    pub divisor: Option<Plane>,
    pub texture: Option<Sampler>,
    pub fog: Fog,
    pub blend: Blend,
}

pub(super) struct Sampler {
    pub texels: Arc<Texels>,
    /// In texels, with whole numbers at their centres.
    pub u: Plane,
    pub v: Plane,
    pub method: Sampling,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sampling {
    /// As `Nearest`, where each step to the right is one texel to the right.
    OneToOne,
    Nearest,
    /// Each channel on its own, as a GPU does.
    Bilinear,
    /// Colours count by their alpha, so that what hides in clear texels leaves no fringe.
    BilinearByAlpha,
}

/// What texels are multiplied by, from 0 to 1.
pub(super) enum Fog {
    /// Texels stay as they are. Only alpha is clamped, which keeps `1 - alpha` from going negative.
    White,
    Flat([f32; 4]),
    Graded([Plane; 4]),
}

/// A value that changes evenly across the canvas.
#[derive(Debug, Clone, Copy)]
pub(super) struct Plane {
    pub start: f32,
    pub across: f32,
    pub down: f32,
}

/// An edge from its upper end. Two patches that share it thus find the very same crossings, and
/// leave neither a seam nor an overlap.
#[derive(Clone, Copy)]
struct Edge {
    top: [f64; 2],
    bottom: [f64; 2],
}

impl Patch {
    /// One patch for a parallelogram whose halves agree, else one for each triangle.
    pub fn cover(
        quad: &Quad,
        texels: Option<Arc<Texels>>,
        camera: &Camera,
        window: Rect,
        style: Style,
    ) -> impl Iterator<Item = Self> {
        let depths = quad.depths();
        let is_affine = depths.iter().all(|depth| (depth - 1.0).abs() < 1e-6);
        let setup = Setup {
            corners: camera.project(&quad.corners),
            weights: (!is_affine).then(|| depths.map(f64::recip)),
            colors: quad.colors.map(|color| color.map(f64::from)),
            texture: texels.zip(quad.texture.map(|texture| texture.corners)),
            blend: if style.is_raw { quad.blend } else { quad.blend.premultiplying() },
            window,
            style,
        };
        let is_whole = is_affine
            && is_parallelogram(&setup.corners)
            && is_parallelogram(&setup.colors)
            && setup.texture.as_ref().is_none_or(|(_, source)| is_parallelogram(source));
        let outlines: &[[usize; 4]] =
            if is_whole { &[[0, 1, 2, 3]] } else { &[[0, 1, 2, 2], [0, 2, 3, 3]] };
        outlines.iter().filter_map(move |&outline| setup.patch(outline))
    }

    /// The pixels of a row, counted from `area`'s corner, whose sample is covered. As on the player's
    /// GPU, left and bottom edges belong to the patch.
    #[inline(always)]
    pub fn span(&self, row: u32, sample: [f64; 2]) -> Range<u32> {
        let y = f64::from(self.area.y) + f64::from(row) + sample[1];
        let (mut left, mut right) = (f64::INFINITY, f64::NEG_INFINITY);
        for Edge { top, bottom } in &self.edges {
            if top[1] < y && y <= bottom[1] {
                let x = top[0] + (y - top[1]) * (bottom[0] - top[0]) / (bottom[1] - top[1]);
                left = if x < left { x } else { left };
                right = if x > right { x } else { right };
            }
        }
        self.column(left - sample[0])..self.column(right - sample[0])
    }

    #[inline(always)]
    fn column(&self, x: f64) -> u32 {
        ((x.ceil() - f64::from(self.area.x)) as u32).min(self.area.width)
    }
}

/// What the patches of one quad share.
struct Setup {
    corners: Corners,
    /// `None` without perspective.
    weights: Option<[f64; 4]>,
    colors: [[f64; 4]; 4],
    texture: Option<(Arc<Texels>, Corners)>,
    blend: Blend,
    window: Rect,
    style: Style,
}

impl Setup {
    /// The patch through four corners, of which a triangle repeats the last.
    fn patch(&self, outline: [usize; 4]) -> Option<Patch> {
        let points = outline.map(|corner| self.corners[corner]);
        let pixels = Bounds::around(points)?.clipped(self.window)?;
        let [a, b, c, _] = points;
        let size = Some(area(a, b, c)).filter(|size| size.is_normal())?;
        let plane = |values: [f64; 4]| {
            let weighted =
                |corner: usize| values[corner] * self.weights.map_or(1.0, |all| all[corner]);
            let [at_a, at_b, at_c, _] = outline.map(weighted);
            let across = ((at_b - at_a) * (c[1] - a[1]) - (at_c - at_a) * (b[1] - a[1])) / size;
            let down = ((at_c - at_a) * (b[0] - a[0]) - (at_b - at_a) * (c[0] - a[0])) / size;
            let (x, y) = (f64::from(pixels.x) + 0.5 - a[0], f64::from(pixels.y) + 0.5 - a[1]);
            Plane {
                start: (at_a + across * x + down * y) as f32,
                across: across as f32,
                down: down as f32,
            }
        };
        let sampler = |(texels, source): &(Arc<Texels>, Corners)| {
            let [u, v] = [0, 1].map(|axis| plane(source.map(|point| point[axis] - 0.5)));
            Sampler { texels: Arc::clone(texels), u, v, method: self.sampling(u, v) }
        };
        let fog = if self.colors == [[1.0; 4]; 4] {
            Fog::White
        } else if self.colors.iter().all(|color| *color == self.colors[0]) {
            Fog::Flat(self.colors[0].map(|channel| channel as f32))
        } else {
            Fog::Graded(array::from_fn(|channel| plane(self.colors.map(|color| color[channel]))))
        };
        Some(Patch {
            area: pixels,
            edges: array::from_fn(|corner| Edge::between(points[corner], points[(corner + 1) % 4])),
            divisor: self.weights.map(|_| plane([1.0; 4])),
            texture: self.texture.as_ref().map(sampler),
            fog,
            blend: self.blend,
        })
    }

    fn sampling(&self, u: Plane, v: Plane) -> Sampling {
        // Where every pixel meets a texel's centre, there is nothing to filter.
        let meets_centres = self.weights.is_none() && u.is_whole() && v.is_whole();
        match self.style.filter {
            _ if meets_centres && u.across == 1.0 && v.across == 0.0 => Sampling::OneToOne,
            _ if meets_centres => Sampling::Nearest,
            Filter::Nearest => Sampling::Nearest,
            Filter::Bilinear if !self.style.is_raw && self.blend.weighs_by_alpha() => {
                Sampling::BilinearByAlpha
            }
            Filter::Bilinear => Sampling::Bilinear,
        }
    }
}

impl Plane {
    fn is_whole(self) -> bool {
        [self.start, self.across, self.down].iter().all(|number| number.fract() == 0.0)
    }
}

impl Edge {
    fn between(a: [f64; 2], b: [f64; 2]) -> Self {
        if a[1] < b[1] { Self { top: a, bottom: b } } else { Self { top: b, bottom: a } }
    }
}

fn is_parallelogram<const N: usize>([a, b, c, d]: &[[f64; N]; 4]) -> bool {
    (0..N).all(|i| a[i] + c[i] == b[i] + d[i])
}
