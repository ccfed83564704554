//! What to draw of a file, and how.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::ObjectId;
use crate::pixels::{Rgba, Size};

/// Which object of a QUAD file is drawn, and how.
///
/// ```
/// let mut options = pixferry::OpenOptions::default();
/// options.quad.object = Some("animation:2".parse()?);
/// options.quad.attributes_off.push("helmet".into());
/// options.quad.zoom = 2.0;
/// # Ok::<(), pixferry::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Default: the first skeleton, or else the first animation, slot, keyframe or hitbox.
    pub object: Option<ObjectId>,
    /// The size of the picture, with the origin at its centre. Default: the canvas that the file's
    /// `tag` records, or else the bounds of the object over all its ticks.
    pub canvas: Option<Size>,
    /// Leaves out the quads and hitboxes that have any of these attributes. Default: none.
    pub attributes_off: Vec<String>,
    /// What to multiply the quads of each `colorize` name by. Alpha plays no part. Default: white.
    pub colorize: BTreeMap<String, Rgba>,
    /// Draws the outlines of hitboxes. Default: off.
    pub hitboxes: bool,
    /// Gives the values that a GPU leaves in an 8-bit canvas, which are mostly premultiplied, in
    /// place of straight alpha. Default: off.
    pub raw_canvas: bool,
    /// How textures are sampled. Default: bilinear.
    pub filter: Filter,
    /// Pixels for each unit of the file; above zero. Default: 1.
    pub zoom: f64,
    /// Smooths the edges of quads, with four samples to a pixel. Default: off.
    pub antialias: bool,
    /// The QUAD files that `link` objects index. A link draws its file's default object. Default: none.
    pub links: Vec<PathBuf>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            object: None,
            canvas: None,
            attributes_off: Vec::new(),
            colorize: BTreeMap::new(),
            hitboxes: false,
            raw_canvas: false,
            filter: Filter::Bilinear,
            zoom: 1.0,
            antialias: false,
            links: Vec::new(),
        }
    }
}

/// How a texture is read between the centres of its texels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Filter {
    /// The nearest texel, which keeps pixel art sharp.
    Nearest,
    /// A mix of the four nearest texels, as in the reference player.
    #[default]
    Bilinear,
}
