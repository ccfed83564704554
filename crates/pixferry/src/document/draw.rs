//! Drawing a document that has no editor of its own. Files are drawn by their formats instead.

use std::cell::Cell;
use std::sync::Arc;

use super::sprite::{LayerId, Visibility};
use super::{Bitmap, Cel, CelContent, Clipping, Document, Layer, LayerKind, mask};
use crate::error::{Error, Result};
use crate::pixels::blend::straight;
use crate::pixels::{BlendMode, Image, Opacity, Point, Rect};
use crate::sorting::Arrange;

impl Document {
    /// Draws a frame in straight-alpha integers. `layers` goes by each layer's `origin`.
    pub(crate) fn draw(&self, frame: usize, layers: &Visibility) -> Result<Image> {
        Painter::new(self, frame, layers).stack(&self.layers)
    }

    /// A cel's own pixels, with its tiles assembled if it has any.
    pub(crate) fn load(&self, layer: &Layer, cel: &Cel) -> Result<Arc<Bitmap>> {
        match (&cel.content, layer.kind) {
            (CelContent::Image(image), _) => image.load(),
            (CelContent::Tiles(grid), LayerKind::Tilemap { tileset })
                if tileset < self.tilesets.len() =>
            {
                self.tilesets[tileset].assemble(grid, &self.budget).map(Arc::new)
            }
            (CelContent::Tiles(_), _) => Err(Error::request("a cel of tiles has no tileset")),
        }
    }

    /// A cel's pixels in place on an empty canvas, for formats whose cels all cover the canvas.
    pub(crate) fn load_on_canvas(&self, layer: &Layer, cel: &Cel) -> Result<Arc<Bitmap>> {
        let bitmap = self.load(layer, cel)?;
        if cel.position == Point::ORIGIN && bitmap.image.size() == self.size {
            return Ok(bitmap);
        }
        bitmap
            .cropped(Rect::new(Point::ORIGIN.minus(cel.position), self.size), &self.budget)
            .map(Arc::new)
    }
}

/// Draws parts of one frame, always at the size of the canvas.
pub(crate) struct Painter<'a> {
    pub document: &'a Document,
    frame: usize,
    layers: &'a Visibility,
    /// The pixels of all canvases so far. Nested clipping draws some layers many times over.
    work: Cell<u64>,
}

/// A layer or a group that is laid down in one go, and the siblings that have a say in it.
#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub layer: &'a Layer,
    /// The sibling right below.
    previous: Option<&'a Layer>,
    /// The layers that have it as their base.
    clipped: &'a [Layer],
}

impl<'d> Painter<'d> {
    pub fn new(document: &'d Document, frame: usize, layers: &'d Visibility) -> Self {
        Self { document, frame, layers, work: Cell::new(0) }
    }

    /// Siblings, drawn on a clear canvas.
    pub fn stack(&self, stack: &[Layer]) -> Result<Image> {
        let mut canvas = self.blank()?;
        self.steps(stack).into_iter().try_for_each(|step| self.lay(&mut canvas, step))?;
        Ok(canvas)
    }

    /// A layer's cel or a group's members, cut by its masks. Its opacity and clipping do not count.
    pub fn picture(&self, layer: &Layer) -> Result<Image> {
        let mut picture = self.stack(&layer.children)?;
        if let Some(cel) = layer.cels.get(&self.frame) {
            picture.paste(&self.document.load(layer, cel)?.image, cel.position);
        }
        for mask in layer.masks.iter().filter(|mask| self.shows(mask.origin, mask.visible)) {
            mask.cut(self.frame, &mut picture, Point::ORIGIN)?;
        }
        Ok(picture)
    }

    /// The visible steps of one stack, bottom first, with folders opened and z-indices applied.
    pub fn steps<'a>(&self, stack: &'a [Layer]) -> Vec<Step<'a>> {
        let mut ranked = Vec::new();
        let mut pending: Vec<_> = sibling_steps(stack).rev().map(|step| (step, true)).collect();
        let mut position = 0;
        while let Some((step, parent_shows)) = pending.pop() {
            let Step { layer, clipped, .. } = step;
            let shows = parent_shows && self.shows(layer.origin, layer.visible);
            if layer.is_folder() && step.is_plain() {
                pending.extend(sibling_steps(&layer.children).rev().map(|step| (step, shows)));
            } else if shows {
                let z = layer.cels.get(&self.frame).map_or(0, |cel| i64::from(cel.z_index));
                ranked.push(((position + z, z), step));
            }
            position += 1 + clipped.len() as i64;
        }
        ranked.arrange_by_key(|&(rank, _)| rank);
        ranked.into_iter().map(|(_, step)| step).collect()
    }

    /// The layers of [`steps`](Self::steps), each followed by those that show on it as their base.
    pub fn in_order<'a>(&self, stack: &'a [Layer]) -> Vec<&'a Layer> {
        let all = self
            .steps(stack)
            .into_iter()
            .flat_map(|step| [step.layer].into_iter().chain(step.clipped));
        all.filter(|layer| self.shows(layer.origin, layer.visible)).collect()
    }

    pub fn lay(&self, canvas: &mut Image, step: Step) -> Result<()> {
        let layer = step.layer;
        let (mode, opacity) = self.ink(layer);
        if !layer.is_group() {
            let Some(cel) = layer.cels.get(&self.frame) else { return Ok(()) };
            if step.is_plain() {
                let bitmap = self.document.load(layer, cel)?;
                straight::blend(canvas, &bitmap.image, cel.position, mode, opacity);
                return Ok(());
            }
        }
        let mut picture = self.picture(layer)?;
        for member in step.clipped.iter().filter(|each| self.shows(each.origin, each.visible)) {
            self.recolor(&mut picture, &self.picture(member)?, self.ink(member))?;
        }
        match (layer.clipping, step.previous) {
            (Clipping::ToBackdrop, _) => return self.recolor(canvas, &picture, (mode, opacity)),
            (Clipping::ToPrevious, Some(previous)) => {
                mask::cut(&mut picture, &self.picture(previous)?, Point::ORIGIN, 0);
            }
            _ => {}
        }
        straight::blend(canvas, &picture, Point::ORIGIN, mode, opacity);
        Ok(())
    }

    pub fn blank(&self) -> Result<Image> {
        let Document { size, budget, .. } = self.document;
        self.work.set(self.work.get().saturating_add(size.area()));
        budget.check_work(self.work.get())?;
        Image::blank(*size, budget)
    }

    /// Blends `top` onto the colours of `canvas` as if they were opaque. Only erasing changes the alpha.
    fn recolor(&self, canvas: &mut Image, top: &Image, ink: (BlendMode, u8)) -> Result<()> {
        let alphas = canvas.map(&self.document.budget, |pixel| pixel.a)?;
        canvas.pixels_mut().iter_mut().for_each(|pixel| pixel.a = u8::MAX);
        straight::blend(canvas, top, Point::ORIGIN, ink.0, ink.1);
        for (pixel, &alpha) in canvas.pixels_mut().iter_mut().zip(alphas.pixels()) {
            pixel.a = straight::multiply(pixel.a, alpha);
        }
        canvas.clear_unseen();
        Ok(())
    }

    /// The mode and the opacity that a layer is laid down with.
    fn ink(&self, layer: &Layer) -> (BlendMode, u8) {
        if layer.is_folder() {
            return (BlendMode::Normal, u8::MAX);
        }
        let cel = layer.cels.get(&self.frame).map_or(Opacity::FULL, |cel| cel.opacity);
        (layer.blend, straight::multiply(layer.opacity.to_byte(), cel.to_byte()))
    }

    fn shows(&self, origin: Option<LayerId>, as_saved: bool) -> bool {
        origin.map_or(as_saved, |id| self.layers.shows(id, as_saved))
    }
}

impl Step<'_> {
    /// Whether neither a mask nor clipping has a part in it.
    fn is_plain(&self) -> bool {
        let layer = self.layer;
        layer.clipping == Clipping::None && layer.masks.is_empty() && self.clipped.is_empty()
    }
}

fn sibling_steps(stack: &[Layer]) -> impl DoubleEndedIterator<Item = Step<'_>> {
    let mut steps = Vec::new();
    let mut previous = None;
    for run in stack.chunk_by(|_, above| above.clipping == Clipping::ToBase) {
        if let [layer, clipped @ ..] = run {
            // Layers that lack a base do not become one for each other.
            if layer.clipping == Clipping::ToBase {
                steps.extend(run.iter().map(|layer| Step { layer, previous: None, clipped: &[] }));
            } else {
                steps.push(Step { layer, previous, clipped });
            }
        }
        previous = run.last();
    }
    steps.into_iter()
}
