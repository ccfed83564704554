//! What an object shows at one tick.

use super::geometry::opposite_areas;
use super::{Blend, TextureId};

/// What an object shows at one tick, from [`File::evaluate`](super::File::evaluate).
///
/// Positions are in the file's pixels, from its origin, with y downwards.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Pose<'a> {
    /// In the order to draw them.
    pub quads: Vec<Quad<'a>>,
    /// Areas for collision.
    pub hitboxes: Vec<Hitbox<'a>>,
}

/// One quadrilateral, to be drawn as the triangles of corners 0, 1, 2 and 0, 2, 3.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Quad<'a> {
    /// As `[x, y]`, round the outline in either direction.
    pub corners: [[f64; 2]; 4],
    /// What the texel is multiplied by at each corner: straight RGBA from 0 to 1.
    pub colors: [[f32; 4]; 4],
    /// Without one, every texel is opaque white.
    pub texture: Option<TextureArea>,
    /// How it combines with what was drawn before.
    pub blend: Blend,
    /// The names that it can be switched off by.
    pub attributes: &'a [String],
}

impl Quad<'_> {
    /// The clip-space `w` of each corner that gives the quad its perspective. All are 1 for a
    /// parallelogram. A vertex shader should put out `(x * w, y * w, 0, w)`.
    pub fn depths(&self) -> [f64; 4] {
        let areas = opposite_areas(&self.corners);
        areas.map(|area| area / areas[0])
    }
}

/// The part of a texture that a [`Quad`] shows.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TextureArea {
    /// For [`File::texture`](super::File::texture).
    pub id: TextureId,
    /// In texels from the texture's top left corner, one for each corner of the quad.
    pub corners: [[f64; 2]; 4],
}

/// An area for collision.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Hitbox<'a> {
    /// As `[x, y]`, round the outline in either direction.
    pub corners: [[f64; 2]; 4],
    /// What kind of area it is, such as `hurt`.
    pub attributes: &'a [String],
}
