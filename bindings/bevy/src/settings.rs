//! What can be chosen when a file is loaded.

use bevy_asset::RenderAssetUsages;
use bevy_image::ImageSampler;
use pixferry::{OpenOptions, Selection, Size, sheet};
use serde::{Deserialize, Serialize};

/// The settings of [`PixelArtLoader`](crate::PixelArtLoader).
///
/// In a `.meta` file, `select` and `open` are maps whose keys are the `pixferry` command's flags, such as
/// `select: {"layer": ["Body", "Hat"], "scale": 2}`. Files that they name are asset paths.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PixelArtSettings {
    /// Which layers, tags and frames to take, at what scale and in which palettes.
    pub select: Selection,
    /// How the file is read, and what it may cost.
    pub open: OpenOptions,
    /// Repeats the edges of each frame outwards, so that its neighbours never show. Default: 1 pixel.
    pub extrude: u32,
    /// Gives clear pixels the colour of the nearest that shows, so that linear filtering makes no dark fringe.
    pub bleed: bool,
    /// The longest side of a page. What does not fit goes on further pages. Default: 8192.
    pub max_side: u32,
    /// Default: nearest, which keeps pixels sharp.
    pub sampler: ImageSampler,
    /// Where the pages are kept. Default: in both worlds.
    pub asset_usage: RenderAssetUsages,
}

impl Default for PixelArtSettings {
    fn default() -> Self {
        Self {
            select: Selection::default(),
            open: OpenOptions::default(),
            extrude: 1,
            bleed: false,
            max_side: wgpu_types::Limits::default().max_texture_dimension_2d,
            sampler: ImageSampler::nearest(),
            asset_usage: RenderAssetUsages::default(),
        }
    }
}

impl PixelArtSettings {
    pub(crate) fn sheet(&self) -> sheet::Options {
        let mut options = sheet::Options::default();
        options.selection = self.select.clone();
        (options.extrude, options.bleed) = (self.extrude, self.bleed);
        options.max_size = Some(Size::new(self.max_side, self.max_side));
        options
    }
}
