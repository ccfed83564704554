//! What has to be written to turn one frame of an animation into the next.

use super::patch::{Blend, Disposal};
use crate::codec::Animation;
use crate::error::Result;
use crate::limits::Budget;
use crate::parallel;
use crate::pixels::simd::vectorised;
use crate::pixels::{Image, Point, Rect, Rgba, Size};

/// Changes wait until they have this many pixels, so that several can be compressed at once.
const BATCH_PIXELS: u64 = 1 << 20;
const BATCH_LEN: usize = 512;

/// The pixels of one frame in an animated file.
#[derive(Debug)]
pub(super) struct Change {
    pub at: Point,
    pub image: Image,
    pub blend: Blend,
    pub disposal: Disposal,
    /// What lies beneath it, where the writer is to choose which unchanged pixels to leave out.
    pub under: Option<Image>,
}

impl Change {
    /// The part `area` of `frame`, laid on a canvas that shows `before`. Pixels that stay are
    /// left clear if that is possible and promises to pack tighter.
    pub fn between(before: &Image, frame: &Image, area: Rect, budget: &Budget) -> Result<Self> {
        let whole = Self::replacing(frame, area, budget)?;
        Ok(match whole.thinned(before, budget)? {
            Some(thin) if detail(&thin.image) < detail(&whole.image) => thin,
            _ => whole,
        })
    }

    pub fn replacing(frame: &Image, area: Rect, budget: &Budget) -> Result<Self> {
        let image = frame.cropped(area, budget)?;
        Ok(Self {
            at: area.origin(),
            image,
            blend: Blend::Replace,
            disposal: Disposal::Keep,
            under: None,
        })
    }

    /// Only the pixels that differ from `before`. `None` unless they are all opaque, since
    /// players disagree on how to blend any others.
    pub fn thinned(&self, before: &Image, budget: &Budget) -> Result<Option<Self>> {
        let mut image = self.image.copied(budget)?;
        let rows = image.overlap(before, Point::ORIGIN.minus(self.at));
        // `Iterator::all` would not be inlined, and so not vectorised.
        let opaque = vectorised!('rows: {
            for (row, old) in rows {
                if !clear_unchanged(row, old) {
                    break 'rows false;
                }
            }
            true
        });
        Ok(opaque.then_some(Self { image, blend: Blend::Over, under: None, ..*self }))
    }

    pub fn area(&self) -> Rect {
        Rect::new(self.at, self.image.size())
    }
}

/// Returns whether all that is left is opaque.
#[inline(always)]
fn clear_unchanged(row: &mut [Rgba], old: &[Rgba]) -> bool {
    let mut common = u32::MAX;
    for (pixel, old) in row.iter_mut().zip(old) {
        let unchanged = if pixel.to_bits() == old.to_bits() { u32::MAX } else { 0 };
        common &= pixel.to_bits() | unchanged;
        *pixel = Rgba::from_bits(pixel.to_bits() & !unchanged);
    }
    Rgba::from_bits(common).a == u8::MAX
}

/// A measure of what a picture costs to pack: the pixels unlike their left neighbour, counted
/// twice if they are unlike the one above too.
fn detail(image: &Image) -> u64 {
    let mut total = 0;
    let mut above = image.row(0);
    vectorised!(for row in image.rows() {
        let mut count = 0u32;
        for ((left, pixel), up) in row.iter().zip(&row[1..]).zip(&above[1..]) {
            let edge = u32::from(pixel.to_bits() != left.to_bits());
            count = count.wrapping_add(edge + (edge & u32::from(pixel.to_bits() != up.to_bits())));
        }
        total += u64::from(count);
        above = row;
    });
    total
}

/// Around all places where `matters` holds for the pixels of two images, which are of one size.
/// It is not asked about rows that are equal.
#[inline(always)]
pub(super) fn bounds_where(
    before: &Image,
    after: &Image,
    matters: impl Fn(u32, u32) -> bool,
) -> Option<Rect> {
    let mut columns = vec![0u32; before.width() as usize];
    let mut span = None;
    vectorised!(for (y, (old, new)) in before.rows().zip(after.rows()).enumerate() {
        if bytemuck::cast_slice::<_, u8>(old) == bytemuck::cast_slice::<_, u8>(new) {
            continue;
        }
        let mut any = 0;
        for ((column, old), new) in columns.iter_mut().zip(old).zip(new) {
            let found = u32::from(matters(old.to_bits(), new.to_bits()));
            *column |= found;
            any |= found;
        }
        if any != 0 {
            span = Some((span.map_or(y, |(top, _)| top), y));
        }
    });
    let (top, bottom) = span?;
    let left = columns.iter().position(|&found| found != 0)?;
    let right = columns.iter().rposition(|&found| found != 0)?;
    let size = Size::new((right - left + 1) as u32, (bottom - top + 1) as u32);
    Some(Rect::new(Point::new(left as i32, top as i32), size))
}

/// Around all that differs. No format has empty frames, so equal images give one pixel.
pub(super) fn changed_area(before: &Image, after: &Image) -> Rect {
    bounds_where(before, after, |old, new| old != new).unwrap_or(Size::new(1, 1).into())
}

/// Collects changes and hands them to `write` a bounded number at a time.
pub(super) struct Batches<W> {
    waiting: Vec<Change>,
    pixels: u64,
    write: W,
}

impl<W: FnMut(&[Change]) -> Result<()>> Batches<W> {
    pub fn new(write: W) -> Self {
        Self { waiting: Vec::new(), pixels: 0, write }
    }

    pub fn push(&mut self, change: Change) -> Result<()> {
        self.pixels += change.image.size().area();
        self.waiting.push(change);
        if self.pixels < BATCH_PIXELS && self.waiting.len() < BATCH_LEN {
            return Ok(());
        }
        self.flush()
    }

    pub fn flush(&mut self) -> Result<()> {
        self.pixels = 0;
        (self.write)(&std::mem::take(&mut self.waiting))
    }
}

/// Works on each change of a batch, on several threads if that pays.
pub(super) fn each<T: Send>(
    changes: &[Change],
    work: impl Fn(usize, &Change) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let pixels: u64 = changes.iter().map(|change| change.image.size().area()).sum();
    let cost = pixels / changes.len().max(1) as u64;
    parallel::map(changes.len(), cost, |index| work(index, &changes[index]))
}

/// Draws an animation and hands `write` what changes, for formats that can overwrite any pixel with any
/// other. The first change covers the canvas, and the others start at multiples of `alignment`.
pub(super) fn stream_exact(
    animation: &Animation,
    alignment: i32,
    budget: &Budget,
    write: impl FnMut(&[Change]) -> Result<()>,
) -> Result<()> {
    let size = animation.sprite.outline().size;
    let keeps_unseen = animation.sprite.keeps_unseen_colors();
    let mut batches = Batches::new(write);
    let mut shown: Option<Image> = None;
    stream_frames(animation, |frame| {
        let change = match shown.take() {
            Some(before) => {
                let area = changed_area(&before, &frame);
                let corner = Point::new(area.x - area.x % alignment, area.y - area.y % alignment);
                let area = area.union(Rect::new(corner, Size::new(1, 1)));
                // Players differ in what blending does to the colour under alpha 0.
                match keeps_unseen {
                    true => Change::replacing(&frame, area, budget)?,
                    false => Change::between(&before, &frame, area, budget)?,
                }
            }
            None => Change::replacing(&frame, size.into(), budget)?,
        };
        shown = Some(frame);
        batches.push(change)
    })?;
    batches.flush()
}

/// Hands `take` each frame in turn, without colours under alpha 0 unless they are wanted.
pub(super) fn stream_frames(
    animation: &Animation,
    take: impl FnMut(Image) -> Result<()>,
) -> Result<()> {
    let Animation { sprite, order, .. } = animation;
    let draw = |step: usize| {
        let mut frame = sprite.draw(order[step])?;
        if !sprite.keeps_unseen_colors() {
            vectorised!(clear_unseen(frame.pixels_mut()));
        }
        Ok(frame)
    };
    parallel::stream(order.len(), sprite.outline().size.area(), draw, take)
}

#[inline(always)]
pub(super) fn clear_unseen(pixels: &mut [Rgba]) {
    for pixel in pixels {
        let bits = pixel.to_bits();
        *pixel = Rgba::from_bits(if bits >> 24 == 0 { 0 } else { bits });
    }
}
