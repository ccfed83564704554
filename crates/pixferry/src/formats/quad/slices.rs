//! Hitboxes as slices.

use foldhash::HashMap;

use super::geometry::{Bounds, Corners};
use super::render::Camera;
use super::timeline::{Shot, Survey};
use super::{Hitbox, ObjectKind};
use crate::document::{Slice, SliceKey};
use crate::error::Result;
use crate::limits::Budget;
use crate::pixels::Rect;

/// A slice for each hitbox that the shots show, and whether any is only the box around its hitbox.
///
/// Hitboxes have no identity, so a slice follows the first, second ... one with the same attributes.
pub(super) fn follow(
    survey: &mut Survey,
    shots: &[Shot],
    camera: &Camera,
) -> Result<(Vec<Slice>, bool)> {
    let content = survey.content;
    let mut objects = content.library.sources.iter().flat_map(|source| source.scene.objects.keys());
    if !objects.any(|id| id.kind == ObjectKind::Hitbox) {
        return Ok((Vec::new(), false));
    }
    let mut tracker = Tracker::default();
    for recorded in &content.provenance.slices {
        tracker.slice(std::slice::from_ref(&recorded.attribute), 0, || recorded.name.clone());
    }
    let mut unchanged = None::<Shot>;
    for (frame, &Shot { object, ref ticks }) in shots.iter().enumerate() {
        if unchanged
            .as_ref()
            .is_some_and(|it| it.object == object && it.ticks.contains(&ticks.start))
        {
            continue;
        }
        let (pose, holds) = survey.pose(object, ticks.start)?;
        unchanged = Some(Shot { object, ticks: ticks.start..ticks.start.saturating_add(holds) });
        tracker.show(frame, &pose.hitboxes, camera, &content.budget)?;
    }
    tracker.slices.retain(|slice| !slice.keys.is_empty());
    Ok((tracker.slices, tracker.has_boxed))
}

#[derive(Default)]
struct Tracker<'a> {
    slices: Vec<Slice>,
    /// Places in `slices`, by attributes and by rank among the hitboxes that have the same.
    places: HashMap<(&'a [String], usize), usize>,
    /// The places of the slices that the last frame showed.
    shown: Vec<usize>,
    keys: u64,
    has_boxed: bool,
}

impl<'a> Tracker<'a> {
    fn slice(
        &mut self,
        attributes: &'a [String],
        rank: usize,
        name: impl FnOnce() -> String,
    ) -> usize {
        *self.places.entry((attributes, rank)).or_insert_with(|| {
            self.slices.push(Slice::new(name(), Vec::new()));
            self.slices.len() - 1
        })
    }

    fn show(
        &mut self,
        frame: usize,
        hitboxes: &[Hitbox<'a>],
        camera: &Camera,
        budget: &Budget,
    ) -> Result<()> {
        let mut counts: HashMap<&[String], usize> = HashMap::default();
        let mut shown = Vec::new();
        for &Hitbox { ref corners, attributes } in hitboxes {
            let rank = *counts.entry(attributes).and_modify(|rank| *rank += 1).or_default();
            let place = self.slice(attributes, rank, || name(attributes, rank));
            let corners = camera.project(corners);
            self.has_boxed |= !is_whole_rectangle(&corners);
            self.set(place, frame, Bounds::around(corners).map(Bounds::pixels).unwrap_or_default());
            shown.push(place);
        }
        shown.sort_unstable();
        for place in std::mem::take(&mut self.shown) {
            if shown.binary_search(&place).is_err() {
                self.set(place, frame, Rect::default());
            }
        }
        self.shown = shown;
        // Outlines, clips and documents each hold a copy.
        budget.check_memory(self.keys * 8 * size_of::<SliceKey>() as u64)
    }

    fn set(&mut self, place: usize, frame: usize, bounds: Rect) {
        let keys = &mut self.slices[place].keys;
        if keys.last().is_none_or(|key| key.bounds != bounds) {
            keys.push(SliceKey::new(frame, bounds));
            self.keys += 1;
        }
    }
}

fn name(attributes: &[String], rank: usize) -> String {
    let name = if attributes.is_empty() { "hitbox".into() } else { attributes.join(" ") };
    if rank == 0 { name } else { format!("{name} {}", rank + 1) }
}

fn is_whole_rectangle(corners: &Corners) -> bool {
    let is_upright = |i: usize| (0..2).any(|axis| corners[i][axis] == corners[(i + 1) % 4][axis]);
    (0..4).all(is_upright) && corners.as_flattened().iter().all(|number| number.fract() == 0.0)
}
