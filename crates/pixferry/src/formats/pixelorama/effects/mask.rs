//! One bit for each pixel, so that an outline grows by a whole word at a time.

use crate::error::Result;
use crate::limits::Budget;
use crate::pixels::simd::vectorised;
use crate::pixels::{Image, Rgba, Size};

/// Pixels in one word. The leftmost has the lowest bit.
pub(super) const WORD: usize = u32::BITS as usize;

/// A set of pixels on a plane that is clear beyond the canvas.
pub(super) struct Mask {
    words: Image<u32>,
    /// What a word beyond the canvas holds.
    beyond: u32,
}

impl Mask {
    /// The pixels that show, or those that are `clear`.
    pub fn new(image: &Image, clear: bool, budget: &Budget) -> Result<Self> {
        let size = Size::new(image.width().div_ceil(u32::BITS), image.height());
        let (mut words, beyond) = (Image::blank(size, budget)?, if clear { u32::MAX } else { 0 });
        vectorised!(for (words, row) in words.rows_mut().zip(image.rows()) {
            let (runs, rest) = row.as_chunks::<WORD>();
            for (word, run) in words.iter_mut().zip(runs) {
                *word = shown(run) ^ beyond;
            }
            if let Some(last) = words.get_mut(runs.len()) {
                *last = shown(rest) ^ beyond;
            }
        });
        Ok(Self { words, beyond })
    }

    pub fn rows(&self) -> impl Iterator<Item = &[u32]> {
        self.words.rows()
    }

    /// The pixels outside the set that a brush on it touches. `reaches` gives the rows that the
    /// brush extends up and down in each column from its centre on, and never rises.
    pub fn fringe(&self, reaches: &[u32], budget: &Budget) -> Result<Self> {
        let mut tall = Self { words: self.words.copied(budget)?, ..*self };
        let mut near = Self { words: Image::blank(self.words.size(), budget)?, ..*self };
        let mut grown = 0;
        for (step, &reach) in reaches.iter().rev().enumerate() {
            if step > 0 {
                near.widen();
            }
            while grown < reach.min(self.words.height()) {
                tall.heighten();
                grown += 1;
            }
            near.combine(&tall, |near, tall| near | tall);
        }
        near.combine(self, |near, own| near & !own);
        Ok(near)
    }

    fn combine(&mut self, other: &Self, rule: impl Fn(u32, u32) -> u32) {
        let pairs = self.words.pixels_mut().iter_mut().zip(other.words.pixels());
        pairs.for_each(|(own, &other)| *own = rule(*own, other));
    }

    /// Grows by one pixel to the left and to the right.
    fn widen(&mut self) {
        for row in self.words.rows_mut() {
            let mut left = self.beyond;
            for at in 0..row.len() {
                let (own, right) = (row[at], row.get(at + 1).copied().unwrap_or(self.beyond));
                row[at] = own | own << 1 | own >> 1 | left >> (WORD - 1) | right << (WORD - 1);
                left = own;
            }
        }
    }

    /// Grows by one pixel up and down.
    fn heighten(&mut self) {
        let stride = self.words.width() as usize;
        let words = self.words.pixels_mut();
        let last_row = words.len() - stride;
        (0..last_row).for_each(|at| words[at] |= words[at + stride]);
        (0..last_row).rev().for_each(|at| words[at + stride] |= words[at]);
        words[..stride].iter_mut().for_each(|word| *word |= self.beyond);
        words[last_row..].iter_mut().for_each(|word| *word |= self.beyond);
    }
}

#[inline(always)]
fn shown(run: &[Rgba]) -> u32 {
    let mut word = 0;
    for (at, pixel) in run.iter().enumerate() {
        word |= if pixel.to_bits() >> 24 != 0 { 1 << at } else { 0 };
    }
    word
}

/// The places of a word's bits that are set.
pub(super) fn places(mut word: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = word.trailing_zeros() as usize;
        word &= word.checked_sub(1)?;
        Some(lowest)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pixels::simd::at_every_level;

    #[test]
    fn the_fringe_equals_a_search_around_each_pixel() {
        let (mut random, budget) = (fastrand::Rng::with_seed(3), Budget::default());
        for round in 0..60 {
            let (clear, width) = (round % 2 == 1, [1, 31, 32, 33, 70][round % 5]);
            let pixel = |_, _| Rgba::new(9, 9, 9, u8::from((random.u8(..40) == 0) != clear));
            let image = Image::from_fn(Size::new(width, 1 + round as u32 % 13), pixel).unwrap();
            let mut reaches: Vec<u32> = (0..random.u8(..5)).map(|_| random.u32(..4)).collect();
            reaches.sort_by(|a, b| b.cmp(a));
            let is_in = |x: i32, y: i32| {
                image.pixel(x as u32, y as u32).is_none_or(|pixel| pixel.a == 0) == clear
            };
            let is_near = |x: i32, y: i32| {
                (0..).zip(&reaches).any(|(column, &reach)| {
                    let mut rows = y - reach as i32..=y + reach as i32;
                    rows.any(|y| is_in(x - column, y) || is_in(x + column, y))
                })
            };
            at_every_level(|| {
                let mask = Mask::new(&image, clear, &budget).unwrap();
                for (y, words) in (0..).zip(mask.fringe(&reaches, &budget).unwrap().rows()) {
                    for x in 0..width as i32 {
                        let found =
                            places(words[x as usize / WORD]).any(|at| at == x as usize % WORD);
                        assert_eq!(found, is_near(x, y) && !is_in(x, y), "{round}: {x}, {y}");
                    }
                }
            });
        }
    }
}
