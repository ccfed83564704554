//! Choosing what each frame of a GIF holds. A frame can only cover pixels up, so those that are to
//! turn clear must lie in the frame before, whose whole rectangle is then cleared.

use super::MOST_COLORS;
use crate::error::Result;
use crate::formats::images::changes::{Change, bounds_where, changed_area};
use crate::formats::images::patch::Disposal;
use crate::formats::images::player::clear;
use crate::limits::Budget;
use crate::pixels::simd::vectorised;
use crate::pixels::{Image, Indexed, Rect, Rgba};

/// A drawn frame whose pixels are each either opaque or clear.
pub(super) struct Picture {
    image: Image,
    pub had_partial_alpha: bool,
    /// It has more colours than a table holds, so it may not show exactly.
    rich: bool,
}

impl Picture {
    pub fn new(mut image: Image) -> Result<Self> {
        let mut partial = 0;
        vectorised!(for pixel in image.pixels_mut() {
            let bits = pixel.to_bits();
            partial |= u32::from(bits >> 24 != 0 && bits >> 24 != 0xFF);
            *pixel = Rgba::from_bits(if bits >> 31 == 0 { 0 } else { bits | 0xFF00_0000 });
        });
        let rich = Indexed::of(image.pixels())?.filter(fits_a_table).is_none();
        Ok(Self { image, had_partial_alpha: partial != 0, rich })
    }
}

pub(super) fn fits_a_table(indexed: &Indexed) -> bool {
    indexed.colors.len() <= MOST_COLORS || indexed.colors.contains(&Rgba::CLEAR)
}

/// Stays one picture behind, since a frame's rectangle depends on the next.
pub(super) struct Planner<'a> {
    /// What `waiting` is laid on. `None` for the first frame.
    canvas: Option<Image>,
    waiting: Option<Picture>,
    budget: &'a Budget,
}

impl<'a> Planner<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { canvas: None, waiting: None, budget }
    }

    /// Takes the next picture, or `None` at the end, and gives the frame for the one before.
    pub fn advance(&mut self, next: Option<Picture>) -> Result<Option<Change>> {
        let Some(picture) = std::mem::replace(&mut self.waiting, next) else { return Ok(None) };
        let next = self.waiting.as_ref();
        let vanishing = next.and_then(|next| {
            bounds_where(&picture.image, &next.image, |old, new| old != 0 && new == 0)
        });
        let mut change = self.change(&picture, vanishing)?;
        let mut canvas = picture.image;
        if vanishing.is_some() {
            change.disposal = Disposal::Clear;
            clear(&mut canvas, change.area());
        }
        // A picture that can be exact must not build on one that was reduced.
        if picture.rich && next.is_some_and(|next| !next.rich) {
            canvas.pixels_mut().fill(Rgba::CLEAR);
        }
        self.canvas = Some(canvas);
        Ok(Some(change))
    }

    fn change(&self, picture: &Picture, vanishing: Option<Rect>) -> Result<Change> {
        let (image, budget) = (&picture.image, self.budget);
        let Some(canvas) = &self.canvas else {
            return Change::replacing(image, image.size().into(), budget);
        };
        let area = match vanishing {
            Some(vanishing) if canvas == image => vanishing,
            Some(vanishing) => changed_area(canvas, image).union(vanishing),
            None => changed_area(canvas, image),
        };
        if !picture.rich {
            return Change::between(canvas, image, area, budget);
        }
        // Pixels that stay then need no entry in the table, and do not flicker.
        let whole = Change::replacing(image, area, budget)?;
        Ok(whole.thinned(canvas, budget)?.unwrap_or(whole))
    }
}
