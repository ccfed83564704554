//! Which image goes where in a 1.x frame: groups, effects, clipping and z-index.
//!
//! Each layer is a *slot* with an opacity, a blend mode and a clipping flag. A slot shows its own
//! layer's image unless z-indices have moved the images; the slots themselves never move.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::accumulator::Accumulator;
use super::blend::Blend;
use super::is_visible;
use crate::document::sprite::Visibility;
use crate::error::Result;
use crate::formats::pixelorama::File;
use crate::formats::pixelorama::effects::{self, Context, Effect, Work};
use crate::formats::pixelorama::manifest::{Kind, Manifest};
use crate::formats::pixelorama::release::{Clipping, GroupOpacity};
use crate::pixels::Image;
use crate::pixels::blend::{straight, truncated};
use crate::sorting::Arrange;

/// How the layers are stacked, which is the same in every frame.
#[derive(Debug)]
pub struct Stacks {
    slots: Vec<Slot>,
    /// The slots of each isolated group, with its folders replaced by their members.
    members: BTreeMap<usize, Vec<usize>>,
}

#[derive(Debug, Clone, Copy)]
struct Slot {
    visible: bool,
    /// The isolated group whose stack it is in.
    group: Option<usize>,
    /// The slot whose image clips this one.
    base: Option<usize>,
}

impl Stacks {
    pub fn new(manifest: &Manifest, switches: &Visibility) -> Self {
        let rule = manifest.release.clipping();
        let (mut slots, mut members) = (Vec::new(), BTreeMap::<usize, Vec<usize>>::new());
        let mut top_base = 0;
        for (index, layer) in manifest.layers.iter().enumerate() {
            let (visible, group) =
                (is_visible(manifest, index, switches), manifest.isolator(index));
            let mut below = (index > 0).then_some(top_base);
            if let Some(group) = group {
                let stack = members.entry(group).or_default();
                below = stack.last().copied().filter(|_| rule != Clipping::SkipsMembers);
                stack.extend((layer.kind != Kind::Folder).then_some(index));
            } else if visible || rule != Clipping::SkipsUnseen {
                top_base = index;
            }
            slots.push(Slot { visible, group, base: below.filter(|_| layer.clips) });
        }
        Self { slots, members }
    }

    pub fn is_visible(&self, slot: usize) -> bool {
        self.slots[slot].visible
    }

    /// The slot whose image clips this one.
    pub fn base(&self, slot: usize) -> Option<usize> {
        self.slots[slot].base
    }

    pub fn is_clipped(&self, slot: usize) -> bool {
        self.slots[slot].base.is_some()
    }

    pub fn clips_what_shows(&self, slot: usize) -> bool {
        self.slots.get(slot + 1).is_some_and(|next| next.visible && next.base == Some(slot))
    }

    pub fn is_at_top_level(&self, slot: usize) -> bool {
        self.slots[slot].group.is_none()
    }

    /// Whether the slot starts its stack, so that its blend mode does nothing.
    pub fn is_lowest(&self, slot: usize) -> bool {
        match self.slots[slot].group {
            Some(group) => self.members(group).first() == Some(&slot),
            None => slot == 0,
        }
    }

    fn members(&self, group: usize) -> &[usize] {
        self.members.get(&group).map_or(&[], Vec::as_slice)
    }
}

/// For each slot, the layer whose image it shows at the top level. `None` if no cel has a z-index.
pub fn image_order(manifest: &Manifest, frame: usize) -> Option<Vec<usize>> {
    let cels = &manifest.frames[frame].cels;
    cels.iter().any(|cel| cel.z_index != 0).then(|| {
        let mut order: Vec<usize> = (0..cels.len()).collect();
        order.arrange_by_key(|&layer| {
            (layer as i64 + i64::from(cels[layer].z_index), cels[layer].z_index)
        });
        order
    })
}

/// Draws one frame, or parts of it.
pub struct Painter<'a> {
    file: &'a File,
    stacks: &'a Stacks,
    frame: usize,
    order: Option<Vec<usize>>,
    work: Work<'a>,
}

/// A layer's image. `None` is one without any pixels.
type Picture = Option<Arc<Image>>;

impl<'a> Painter<'a> {
    pub fn new(file: &'a File, stacks: &'a Stacks, frame: usize) -> Self {
        let order = image_order(&file.manifest, frame);
        Self { file, stacks, frame, order, work: Work::new(&file.budget) }
    }

    /// Leaves every image in its own slot.
    pub fn without_z_index(self) -> Self {
        Self { order: None, ..self }
    }

    /// Combines the stack of an isolated group, or the top level.
    pub fn composite(&self, group: Option<usize>) -> Result<Image> {
        let File { manifest, budget, .. } = self.file;
        let slots = match group {
            Some(group) => self.stacks.members(group).to_vec(),
            None => {
                (0..manifest.layers.len()).filter(|&at| self.stacks.is_at_top_level(at)).collect()
            }
        };
        let mut accumulator: Option<Accumulator> = None;
        // The last image, kept only if the next slot is clipped to it.
        let mut kept: Option<(usize, Picture)> = None;
        for (position, &slot) in slots.iter().enumerate() {
            let (opacity, is_lowest) = (self.opacity(slot), self.stacks.is_lowest(slot));
            // A group's effects can read the colours of its lowest layer, even if that is hidden.
            if opacity == 0.0 && !(is_lowest && group.is_some()) {
                continue;
            }
            let base = match (self.stacks.slots[slot].base, kept.take()) {
                (Some(base), Some((kept_slot, picture))) if base == kept_slot => Some(picture),
                (base, _) => base.map(|base| self.shown_in(base, slot)).transpose()?,
            };
            let picture = self.shown_in(slot, slot)?;
            if slots.get(position + 1).is_some_and(|&next| self.stacks.is_clipped(next)) {
                kept = Some((slot, picture.clone()));
            }
            let blend = Blend::new(manifest.layers[slot].mode, opacity, manifest.release);
            if picture.is_none() && (is_lowest || !blend.acts_on_clear_pixels()) {
                continue;
            }
            let image = self.or_blank(picture)?;
            if is_lowest {
                accumulator =
                    Some(Accumulator::new(truncated::own(image, budget)?, opacity, budget)?);
                continue;
            }
            let base = base.map(|base| self.or_blank(base)).transpose()?;
            let accumulator = match &mut accumulator {
                Some(accumulator) => accumulator,
                none => none.insert(Accumulator::new(self.blank()?, 1.0, budget)?),
            };
            accumulator.fold(&image, base.as_deref(), blend)?;
        }
        accumulator.map_or_else(|| self.blank(), |accumulator| Ok(accumulator.finish()))
    }

    /// The image in a slot, after effects.
    pub fn image(&self, slot: usize) -> Result<Image> {
        truncated::own(self.or_blank(self.shown_in(slot, slot)?)?, &self.file.budget)
    }

    /// What a slot lays down before its opacity and blend mode: its image, after clipping.
    pub fn clipped_image(&self, slot: usize) -> Result<Image> {
        let mut image = self.image(slot)?;
        if let Some(base) = self.stacks.slots[slot].base {
            let base = self.or_blank(self.shown_in(base, slot)?)?;
            for (pixel, base) in image.pixels_mut().iter_mut().zip(base.pixels()) {
                pixel.a = straight::multiply(pixel.a, base.a);
            }
        }
        Ok(image)
    }

    /// As precise as the texture that takes it to the shader.
    fn opacity(&self, slot: usize) -> f32 {
        /// The bits of a float's fraction that a half float lacks.
        const BEYOND_HALF: u32 = (1 << 13) - 1;
        let Slot { visible, group, .. } = self.stacks.slots[slot];
        let manifest = &self.file.manifest;
        let exact = truncated::saturate(manifest.opacity(self.frame, slot) as f32);
        match group.map_or(GroupOpacity::Byte, |_| manifest.release.group_opacity()) {
            _ if !visible => 0.0,
            GroupOpacity::Byte => truncated::unit(truncated::truncate(exact)),
            GroupOpacity::Float => exact,
            GroupOpacity::HalfFloat => f32::from_bits(exact.to_bits() & !BEYOND_HALF),
        }
    }

    /// The image in `slot`, as the stack of `viewer` has it. Z-indices act only at the top level.
    fn shown_in(&self, slot: usize, viewer: usize) -> Result<Picture> {
        match &self.order {
            Some(order) if self.stacks.is_at_top_level(viewer) => self.image_of(order[slot]),
            _ => self.image_of(slot),
        }
    }

    /// A layer's cel, or its members combined, after all effects.
    fn image_of(&self, layer: usize) -> Result<Picture> {
        let File { manifest, budget, .. } = self.file;
        self.work.spend_on_image(manifest.size, 1)?;
        let context = Context { frame: self.frame, release: manifest.release, work: &self.work };
        let apply = |image, effect: &Effect| self.snapped(effect.apply(image, &context)?);
        // Up to the first that has keyframes, effects give equal cels the same image in every frame.
        let is_steady = |effect: &&Effect| !effect.is_animated();
        let prepare = |image| manifest.effects(layer).take_while(is_steady).try_fold(image, apply);
        let mut image = match manifest.layers[layer].kind {
            Kind::Isolated => Arc::new(prepare(self.snapped(self.composite(Some(layer))?)?)?),
            _ if self.file.has_pixels(layer) => self.file.cel(self.frame, layer, prepare)?,
            _ => return Ok(None),
        };
        for effect in manifest.effects(layer).skip_while(is_steady) {
            image = Arc::new(apply(truncated::own(image, budget)?, effect)?);
        }
        Ok(Some(image))
    }

    /// In indexed mode every image in between is stored as palette slots.
    fn snapped(&self, mut image: Image) -> Result<Image> {
        if self.file.manifest.indexed {
            effects::snap(&mut image, &self.file.outline.palette, 1, &self.work)?;
            image.clear_unseen();
        }
        Ok(image)
    }

    fn blank(&self) -> Result<Image> {
        Image::blank(self.file.manifest.size, &self.file.budget)
    }

    fn or_blank(&self, picture: Picture) -> Result<Arc<Image>> {
        picture.map_or_else(|| self.blank().map(Arc::new), Ok)
    }
}
