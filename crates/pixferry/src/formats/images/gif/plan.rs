//! Choosing what each frame of a GIF holds. A frame can only cover pixels up, so those that are to
//! turn clear must lie in the frame before, whose whole rectangle is then cleared.

use crate::codec::Target;
use crate::error::Result;
use crate::formats::images::changes::{Change, bounds_where, changed_area};
use crate::formats::images::patch::Disposal;
use crate::formats::images::player::clear;
use crate::limits::Budget;
use crate::pixels::{Image, Rect, Rgba, Size};

/// A drawn frame whose pixels are each either opaque or clear.
pub(super) struct Picture {
    pub image: Image,
    pub room: Room,
}

/// How a picture's colours fit a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Room {
    /// With a transparent entry, which can stand for the pixels that stay.
    Spare,
    /// Without one.
    Full,
    /// They are too many, so it may not show exactly.
    Lacking,
}

/// Stays one picture behind, since a frame's rectangle depends on the next.
pub(super) struct Planner<'a> {
    /// What `waiting` is laid on. `None` for the first frame.
    canvas: Option<Image>,
    waiting: Option<Picture>,
    optimize: bool,
    budget: &'a Budget,
}

impl<'a> Planner<'a> {
    pub fn new(target: &Target<'a>) -> Self {
        Self {
            canvas: None,
            waiting: None,
            optimize: target.options.optimize,
            budget: target.budget,
        }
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
        if picture.room == Room::Lacking && next.is_some_and(|next| next.room != Room::Lacking) {
            canvas.pixels_mut().fill(Rgba::CLEAR);
        }
        self.canvas = Some(canvas);
        Ok(Some(change))
    }

    fn change(&self, picture: &Picture, vanishing: Option<Rect>) -> Result<Change> {
        let (image, budget) = (&picture.image, self.budget);
        let Some(canvas) = &self.canvas else {
            let shown = self.optimize.then(|| image.bounds().unwrap_or(Size::new(1, 1).into()));
            // Only a transparent entry tells players to leave the rest of the canvas clear.
            let area = shown.filter(|_| picture.room == Room::Spare).unwrap_or(image.size().into());
            return Change::replacing(image, area, budget);
        };
        let area = match vanishing {
            Some(vanishing) if canvas == image => vanishing,
            Some(vanishing) => changed_area(canvas, image).union(vanishing),
            None => changed_area(canvas, image),
        };
        match picture.room {
            Room::Spare if self.optimize => {
                let under = Some(canvas.cropped(area, budget)?);
                Ok(Change { under, ..Change::replacing(image, area, budget)? })
            }
            Room::Spare => Change::between(canvas, image, area, budget),
            Room::Full => Change::replacing(image, area, budget),
            // Pixels that stay then need no entry in the table, and do not flicker.
            Room::Lacking => {
                let whole = Change::replacing(image, area, budget)?;
                Ok(whole.thinned(canvas, budget)?.unwrap_or(whole))
            }
        }
    }
}
