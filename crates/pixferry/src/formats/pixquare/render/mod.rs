//! Drawing a frame, in premultiplied bytes that are rounded after every step.

mod effects;
mod glaze;
mod indices;
mod magics;
mod post;
mod recolor;

use std::cell::Cell;
use std::sync::Arc;

use super::File;
use super::scene::{Kind, Node};
use crate::document::sprite::Visibility;
use crate::error::Result;
use crate::limits::Budget;
use crate::pixels::blend::premultiplied::{self, Canvas, Premultiplied};
use crate::pixels::{Image, Opacity};
use crate::sorting::Arrange;

/// Draws one frame, or single layers of it.
pub(super) struct Painter<'a> {
    file: &'a File,
    frame: usize,
    layers: &'a Visibility,
    steps: Cell<u64>,
}

/// A layer's image and the opacity that is still to be applied to it.
type Sheet = (Arc<Canvas>, Opacity);

impl<'a> Painter<'a> {
    pub fn new(file: &'a File, frame: usize, layers: &'a Visibility) -> Self {
        Self { file, frame, layers, steps: Cell::new(0) }
    }

    pub fn frame(&self) -> Result<Image> {
        let canvas = self.stack(&self.file.scene.root)?;
        self.finish(canvas.map(|canvas| self.post_processed(canvas)).transpose()?)
    }

    /// What to lay over all the layers in place of the post-processors.
    pub fn glaze(&self) -> Result<Image> {
        let Some(plain) = self.stack(&self.file.scene.root)? else { return self.finish(None) };
        let mut image = premultiplied::to_straight(self.post_processed(self.copy(&plain)?)?);
        for (pixel, before) in image.pixels_mut().iter_mut().zip(plain.pixels()) {
            *pixel = glaze::glaze(before.to_straight(), *pixel);
        }
        Ok(image)
    }

    fn post_processed(&self, mut canvas: Canvas) -> Result<Canvas> {
        for processor in &self.file.scene.post_processors.drawn {
            post::apply(processor, &mut canvas, self)?;
        }
        Ok(canvas)
    }

    /// A layer with its magics, effects and masks. The opacity of a frame is left out, but not that
    /// of a group with masks, since it comes before them.
    pub fn filtered(&self, node: &Node) -> Result<Image> {
        self.finish(self.sheet(node)?.map(|(image, _)| self.own(image)).transpose()?)
    }

    /// Cropping masks as the one image whose alpha cuts their owner.
    pub fn stencil(&self, masks: &[Node]) -> Result<Image> {
        self.finish(self.stack(masks)?)
    }

    fn finish(&self, canvas: Option<Canvas>) -> Result<Image> {
        match canvas {
            Some(canvas) => Ok(premultiplied::to_straight(canvas)),
            None => Image::blank(self.file.artwork.size, self.budget()),
        }
    }

    fn budget(&self) -> &'a Budget {
        &self.file.budget
    }

    /// Counts `passes` over the canvas against the work limit.
    fn spend(&self, passes: u64) -> Result<()> {
        let steps = passes.saturating_mul(self.file.artwork.size.area());
        self.steps.set(self.steps.get().saturating_add(steps));
        self.budget().check_work(self.steps.get())
    }

    /// The nodes that show, bottom first.
    fn in_order<'n>(&self, nodes: &'n [Node]) -> Vec<&'n Node> {
        let mut shown: Vec<&Node> =
            nodes.iter().filter(|node| self.layers.shows(node.id, node.visible)).collect();
        shown
            .arrange_by_key(|node| node.exposures.get(self.frame).map_or(0, |shown| shown.z_index));
        shown
    }

    /// `None` stands for a clear image, here and below.
    fn stack(&self, nodes: &[Node]) -> Result<Option<Canvas>> {
        let mut canvas = None;
        for node in self.in_order(nodes) {
            let Some((image, opacity)) = self.sheet(node)? else { continue };
            match &mut canvas {
                // Over nothing, every mode gives the layer itself.
                None => canvas = Some(self.faded((image, opacity))?),
                Some(canvas) => {
                    premultiplied::blend(canvas, &image, node.effective_blend(), opacity);
                    self.file.recycle(image);
                }
            }
        }
        Ok(canvas)
    }

    fn sheet(&self, node: &Node) -> Result<Option<Sheet>> {
        if node.kind == Kind::Group {
            return self.group(node);
        }
        let Some(exposure) = node.exposures.get(self.frame) else { return Ok(None) };
        let Some(picture) = exposure.picture else { return Ok(None) };
        self.spend(1)?;
        let image = self.file.picture(picture)?;
        if !node.is_altered() {
            return Ok(Some((image, exposure.opacity)));
        }
        let mut image = self.own(image)?;
        for magic in &node.magics.drawn {
            magics::apply(magic, &mut image, self)?;
        }
        for effect in &node.effects.drawn {
            effects::apply(effect, &mut image, self)?;
        }
        Ok(self.masked(image, node)?.map(|image| (image, exposure.opacity)))
    }

    fn group(&self, node: &Node) -> Result<Option<Sheet>> {
        let Some(mut image) = self.stack(&node.children)? else { return Ok(None) };
        self.spend(1)?;
        if !node.has_masks() {
            return Ok(Some((Arc::new(image), node.opacity)));
        }
        premultiplied::fade(&mut image, node.opacity);
        Ok(self.masked(image, node)?.map(|image| (image, Opacity::FULL)))
    }

    fn masked(&self, mut image: Canvas, owner: &Node) -> Result<Option<Arc<Canvas>>> {
        for mask in self.in_order(&owner.clipping_masks) {
            let Some(sheet) = self.sheet(mask)? else { continue };
            let mut paint = self.faded(sheet)?;
            premultiplied::mask(&mut paint, &image);
            premultiplied::blend(&mut image, &paint, mask.effective_blend(), Opacity::FULL);
        }
        if !owner.cropping_masks.is_empty() {
            // A hidden mask is a clear one, which leaves nothing of its owner.
            let Some(stencil) = self.stack(&owner.cropping_masks)? else { return Ok(None) };
            premultiplied::mask(&mut image, &stencil);
        }
        Ok(Some(Arc::new(image)))
    }

    fn faded(&self, (image, opacity): Sheet) -> Result<Canvas> {
        let mut image = self.own(image)?;
        premultiplied::fade(&mut image, opacity);
        Ok(image)
    }

    fn own(&self, image: Arc<Canvas>) -> Result<Canvas> {
        Arc::try_unwrap(image).or_else(|shared| self.copy(&shared))
    }

    fn copy(&self, image: &Canvas) -> Result<Canvas> {
        let mut copy = self.file.spare(image.size())?;
        copy.pixels_mut().copy_from_slice(image.pixels());
        Ok(copy)
    }

    /// Sets each pixel to `color(the image as it was, x, y)`.
    fn redraw(
        &self,
        image: &mut Canvas,
        color: impl Fn(&Canvas, i64, i64) -> Premultiplied,
    ) -> Result<()> {
        let before = self.copy(image)?;
        for (y, row) in (0..).zip(image.rows_mut()) {
            (0..).zip(row).for_each(|(x, pixel)| *pixel = color(&before, x, y));
        }
        self.file.recycle(Arc::new(before));
        Ok(())
    }
}

/// Clear outside the image.
#[inline]
fn sample(image: &Canvas, x: i64, y: i64) -> Premultiplied {
    let inside = u32::try_from(x).ok().zip(u32::try_from(y).ok());
    inside.and_then(|(x, y)| image.pixel(x, y)).unwrap_or(Premultiplied::CLEAR)
}
