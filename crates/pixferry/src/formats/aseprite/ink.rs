//! The two things that the editor composites: colours, and palette indices.

use bytemuck::Pod;

use super::model::{Depth, Packed};
use crate::error::Result;
use crate::limits::Budget;
use crate::pixels::simd::vectorised;
use crate::pixels::{BlendMode, Image, Point, Rgba, Size, straight};

/// Where and how one picture is laid on another.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stroke {
    pub at: Point,
    pub mode: BlendMode,
    pub opacity: u8,
}

pub(super) trait Ink {
    type Pixel: Pod;

    /// A picture that shows nothing.
    fn blank(&self, size: Size, budget: &Budget) -> Result<Image<Self::Pixel>>;
    fn unpack(&self, packed: &Packed, budget: &Budget) -> Result<Image<Self::Pixel>>;
    fn lay(&self, canvas: &mut Image<Self::Pixel>, top: &Image<Self::Pixel>, stroke: Stroke);
}

pub(super) struct ColorInk {
    pub depth: Depth,
}

impl Ink for ColorInk {
    type Pixel = Rgba;

    fn blank(&self, size: Size, budget: &Budget) -> Result<Image> {
        Image::blank(size, budget)
    }

    fn unpack(&self, packed: &Packed, budget: &Budget) -> Result<Image> {
        packed.to_colors(self.depth, budget)
    }

    fn lay(&self, canvas: &mut Image, top: &Image, stroke: Stroke) {
        straight::blend(canvas, top, stroke.at, stroke.mode, stroke.opacity);
    }
}

/// An index replaces what lies beneath, whatever the opacity and mode.
pub(super) struct IndexInk {
    pub clear: u8,
    /// The size of the palette. Indices past it are skipped.
    pub colors: usize,
}

impl Ink for IndexInk {
    type Pixel = u8;

    fn blank(&self, size: Size, budget: &Budget) -> Result<Image<u8>> {
        let mut image = Image::blank(size, budget)?;
        image.pixels_mut().fill(self.clear);
        Ok(image)
    }

    fn unpack(&self, packed: &Packed, budget: &Budget) -> Result<Image<u8>> {
        packed.to_image(budget)
    }

    fn lay(&self, canvas: &mut Image<u8>, top: &Image<u8>, stroke: Stroke) {
        let (clear, last) = (self.clear, self.colors.saturating_sub(1) as u8);
        vectorised!(for (below, above) in canvas.overlap(top, stroke.at) {
            for (below, &above) in below.iter_mut().zip(above) {
                *below = if above != clear && above <= last { above } else { *below };
            }
        });
    }
}
