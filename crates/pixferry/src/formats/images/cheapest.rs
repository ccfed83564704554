//! Trying every way to turn one frame into the next, for formats that can overwrite any pixel with any other.

use super::changes::{Batches, Change, changed_area};
use super::patch::{Blend, Disposal};
use super::player::clear;
use crate::error::Result;
use crate::limits::Budget;
use crate::parallel;
use crate::pixels::{Image, Point, Rect, Rgba, Size};

/// Fewer unchanged pixels than this between changed ones may cost more as a hole than as they are.
const SHORTEST_HOLE: usize = 8;

/// What a file can do.
pub(super) struct Means<'a> {
    /// Those that a frame may have.
    pub disposals: &'a [Disposal],
    /// Whether clear pixels can stand for those that stay.
    pub blends: bool,
    /// Whether the first frame may be smaller than the canvas.
    pub crops_first: bool,
    /// Frames start at multiples of this.
    pub alignment: i32,
    /// About how large a picture is when packed.
    pub cost: &'a (dyn Fn(&Image) -> Result<usize> + Sync),
}

/// Stays one frame behind, since a frame's disposal is chosen for the sake of the next.
pub(super) struct Planner<'a, W> {
    means: Means<'a>,
    last: Option<Laid>,
    batches: Batches<W>,
    budget: &'a Budget,
}

/// A frame that has been planned.
struct Laid {
    change: Change,
    /// What it was laid on. The first frame has nothing to go back to.
    before: Option<Image>,
    after: Image,
}

impl<'a, W: FnMut(&[Change]) -> Result<()>> Planner<'a, W> {
    pub fn new(means: Means<'a>, budget: &'a Budget, write: W) -> Self {
        Self { means, last: None, batches: Batches::new(write), budget }
    }

    pub fn push(&mut self, frame: Image) -> Result<()> {
        let Some(mut last) = self.last.take() else {
            let area = match self.means.crops_first {
                true => self.area(&Image::blank(frame.size(), self.budget)?, &frame),
                false => frame.size().into(),
            };
            let change = Change::replacing(&frame, area, self.budget)?;
            self.last = Some(Laid { change, before: None, after: frame });
            return Ok(());
        };
        let mut canvases = Vec::new();
        for &disposal in self.means.disposals {
            canvases.extend(last.disposed(disposal, self.budget)?.map(|canvas| (disposal, canvas)));
        }
        let mut ways = Vec::new();
        for (number, (_, canvas)) in canvases.iter().enumerate() {
            if canvases[..number].iter().all(|(_, earlier)| earlier != canvas) {
                ways.extend(self.ways(canvas, &frame)?.into_iter().map(|change| (number, change)));
            }
        }
        let cost = self.means.cost;
        let costs = parallel::map(ways.len(), frame.size().area(), |n| cost(&ways[n].1.image))?;
        let (number, change) =
            ways.swap_remove((0..costs.len()).min_by_key(|&n| costs[n]).unwrap_or(0));
        let (disposal, canvas) = canvases.swap_remove(number);
        last.change.disposal = disposal;
        self.last = Some(Laid { change, before: Some(canvas), after: frame });
        self.batches.push(last.change)
    }

    pub fn finish(mut self) -> Result<()> {
        self.last.map_or(Ok(()), |last| self.batches.push(last.change))?;
        self.batches.flush()
    }

    fn area(&self, canvas: &Image, frame: &Image) -> Rect {
        let (area, step) = (changed_area(canvas, frame), self.means.alignment);
        let corner = Point::new(area.x - area.x % step, area.y - area.y % step);
        area.union(Rect::new(corner, Size::new(1, 1)))
    }

    /// The changes that make `frame` of `canvas`, without repeats.
    fn ways(&self, canvas: &Image, frame: &Image) -> Result<Vec<Change>> {
        let whole = Change::replacing(frame, self.area(canvas, frame), self.budget)?;
        let thin = if self.means.blends { whole.thinned(canvas, self.budget)? } else { None };
        let Some(thin) = thin.filter(|thin| thin.image != whole.image) else {
            return Ok(vec![whole]);
        };
        let mut image = thin.image.copied(self.budget)?;
        fill_small_holes(image.pixels_mut(), whole.image.pixels());
        let is_new = image != thin.image && image != whole.image;
        let mixed = is_new.then(|| Change { image, blend: Blend::Over, under: None, ..thin });
        Ok([whole, thin].into_iter().chain(mixed).collect())
    }
}

impl Laid {
    /// The canvas that the next frame would find.
    fn disposed(&self, disposal: Disposal, budget: &Budget) -> Result<Option<Image>> {
        let source = match disposal {
            // Pillow goes back to the wrong picture after a frame that was blended.
            Disposal::Restore => {
                self.before.as_ref().filter(|_| self.change.blend == Blend::Replace)
            }
            _ => Some(&self.after),
        };
        let mut canvas = source.map(|source| source.copied(budget)).transpose()?;
        if let Some(canvas) = canvas.as_mut().filter(|_| disposal == Disposal::Clear) {
            clear(canvas, self.change.area());
        }
        Ok(canvas)
    }
}

/// Only opaque pixels can be drawn over themselves.
fn fill_small_holes(thin: &mut [Rgba], whole: &[Rgba]) {
    let mut at = 0;
    for run in thin.chunk_by_mut(|a, b| (a.a == 0) == (b.a == 0)) {
        if run.len() < SHORTEST_HOLE {
            let own = run.iter_mut().zip(&whole[at..]);
            own.filter(|(_, color)| color.a == u8::MAX).for_each(|(pixel, &color)| *pixel = color);
        }
        at += run.len();
    }
}
