//! The rasteriser.
//!
//! Quads become [`Patch`]es, which say what each pixel is made from. Channels are floats from 0 to 255
//! until the picture is done, so that straight alpha comes out exact. `reference` draws patches a
//! pixel at a time; `bands` gives the same bytes, eight pixels at a time.

mod bands;
mod lanes;
mod patch;
#[cfg(any(test, feature = "unstable-reference"))]
mod reference;
mod spans;

use std::sync::Arc;

use patch::Patch;

use super::geometry::{Corners, area};
use super::texture::Texels;
use super::{Blend, Filter, Hitbox, Options, Quad, TextureId};
use crate::error::Result;
use crate::limits::{Budget, Hold};
use crate::pixels::Rect;

/// The player's GPU snaps corners to this many steps in a pixel, which shows in filtered texels.
const SUBPIXELS: f64 = 16.0;

/// Turns a channel into a fraction. 255 gives exactly 1.
const UNIT: f32 = 1.0 / 255.0;

/// Stands in for an alpha of 0 as a divisor.
const LEAST_ALPHA: f32 = 1e-6;

const ALPHA: usize = 3;

/// Where the file's coordinates lie on the canvas.
#[derive(Debug, Clone, Copy)]
pub(super) struct Camera {
    pub zoom: f64,
    pub origin: [f64; 2],
}

impl Camera {
    pub fn project(&self, corners: &Corners) -> Corners {
        // Far enough to be off any canvas, and near enough for products to stay finite.
        const FAR: f64 = 1e100;
        let snap = |side: f64| (side.clamp(-FAR, FAR) * SUBPIXELS).round_ties_even() / SUBPIXELS;
        corners.map(|point| [0, 1].map(|axis| snap(point[axis] * self.zoom + self.origin[axis])))
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Style {
    /// Rounds to bytes after every quad and leaves the result undivided, as a GPU does.
    is_raw: bool,
    filter: Filter,
    /// Where coverage is tested, from a pixel's top left corner. Colour is always that of its centre.
    samples: &'static [[f64; 2]],
}

impl Style {
    pub fn new(options: &Options) -> Self {
        const CENTRE: &[[f64; 2]] = &[[0.5, 0.5]];
        const ROTATED_GRID: &[[f64; 2]] =
            &[[0.375, 0.875], [0.875, 0.625], [0.125, 0.375], [0.625, 0.125]];
        let samples = if options.antialias { ROTATED_GRID } else { CENTRE };
        Self { is_raw: options.raw_canvas, filter: options.filter, samples }
    }
}

/// A frame that is ready to draw.
pub(super) struct Picture {
    /// The part of the canvas that is wanted.
    window: Rect,
    style: Style,
    patches: Vec<Patch>,
    _hold: Hold,
}

impl Picture {
    pub fn new<'a>(
        quads: impl Iterator<Item = Quad<'a>>,
        camera: &Camera,
        window: Rect,
        style: Style,
        texels: impl Fn(TextureId) -> Result<Arc<Texels>>,
        budget: &Budget,
    ) -> Result<Self> {
        let bytes = |patches: &Vec<Patch>| (patches.capacity() * size_of::<Patch>()) as u64;
        let mut patches = Vec::new();
        for quad in quads {
            let texels = quad.texture.map(|texture| texels(texture.id)).transpose()?;
            patches.extend(Patch::cover(&quad, texels, camera, window, style));
            budget.check_memory(2 * bytes(&patches))?;
        }
        // Each row of a patch has a cost of its own, and each patch is looked at for every band.
        let steps = |patch: &Patch| {
            let (width, height) = (u64::from(patch.area.width), u64::from(patch.area.height));
            2 * (width + 16) * height + bands::count(window)
        };
        let steps = patches.iter().map(steps).fold(0, u64::saturating_add);
        budget.check_work(steps.saturating_mul(style.samples.len() as u64))?;
        Ok(Self { window, style, _hold: budget.hold(bytes(&patches))?, patches })
    }
}

/// The edges of a hitbox as quads one pixel wide, just inside it. Its attributes choose the colour.
pub(super) fn outline<'a>(hitbox: &Hitbox<'a>, camera: &Camera) -> impl Iterator<Item = Quad<'a>> {
    const COLORS: [[f32; 4]; 6] = [
        [1.0, 0.0, 0.0, 1.0],
        [0.0, 1.0, 0.0, 1.0],
        [0.0, 0.5, 1.0, 1.0],
        [0.0, 1.0, 1.0, 1.0],
        [1.0, 0.0, 1.0, 1.0],
        [1.0, 1.0, 0.0, 1.0],
    ];
    let letters = hitbox.attributes.iter().flat_map(|name| name.bytes());
    let color = COLORS[letters.fold(0, |sum, byte| (sum + usize::from(byte)) % COLORS.len())];
    let Hitbox { corners, attributes } = *hitbox;
    let [a, b, c, d] = corners;
    let inwards = (area(a, b, c) + area(a, c, d)).signum() / camera.zoom;
    [(a, b), (b, c), (c, d), (d, a)].into_iter().filter_map(move |(from, to)| {
        let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
        let length = (dx * dx + dy * dy).sqrt();
        let inside = |[x, y]: [f64; 2]| [x - dy / length * inwards, y + dx / length * inwards];
        length.is_normal().then(|| Quad {
            corners: [from, to, inside(to), inside(from)],
            colors: [color; 4],
            texture: None,
            blend: Blend::Replace,
            attributes,
        })
    })
}
