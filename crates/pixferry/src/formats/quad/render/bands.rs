//! Drawing a picture in bands of rows that are small enough to stay in the processor's cache.

use bytemuck::{Pod, Zeroable};
use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::Picture;
use super::lanes::{self, LANES, Pixels, four};
use super::spans::Painter;
use crate::error::Result;
use crate::limits::Budget;
use crate::parallel;
use crate::pixels::simd::vectorised;
use crate::pixels::{Image, Rect, Rgba};

const PIXELS_PER_BAND: u32 = 16 << 10;

/// Eight neighbours in a row, channel by channel.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Block([[f32; LANES]; 4]);

impl Block {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Pixels<S> {
        four!(channel => f32x8::load_array_ref(simd, &self.0[channel]))
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, pixels: Pixels<S>) {
        self.0 = four!(channel => pixels[channel].to_array());
    }
}

/// Some whole rows of the window.
pub(super) struct Band {
    /// On the canvas.
    pub area: Rect,
    /// Blocks in a row.
    pub stride: usize,
    pub blocks: Vec<Block>,
}

fn rows_per_band(window: Rect) -> u32 {
    (PIXELS_PER_BAND / window.width.max(LANES as u32)).clamp(1, window.height.max(1))
}

pub(super) fn count(window: Rect) -> u64 {
    window.height.div_ceil(rows_per_band(window)).into()
}

impl Picture {
    pub fn draw(&self, budget: &Budget) -> Result<Image> {
        let mut image = Image::blank(self.window.size(), budget)?;
        let len = self.window.width as usize * rows_per_band(self.window) as usize;
        let covered: u64 = self.patches.iter().map(|patch| patch.area.size().area()).sum();
        let cost = covered / count(self.window).max(1);
        let bands = image.pixels_mut().chunks_mut(len).enumerate();
        parallel::share(bands, cost, |bands| self.draw_bands(bands, budget))?;
        Ok(image)
    }

    /// Each band comes with its number.
    fn draw_bands(
        &self,
        bands: &mut dyn Iterator<Item = (usize, &mut [Rgba])>,
        budget: &Budget,
    ) -> Result<()> {
        // When other threads took them all, no buffers are needed.
        let Some(first) = bands.next() else { return Ok(()) };
        let (width, rows) = (self.window.width as usize, rows_per_band(self.window));
        let stride = width.div_ceil(LANES);
        let len = stride as u64 * u64::from(rows);
        let mut band = Band { area: self.window, stride, blocks: budget.vec(len)? };
        let mut sum: Vec<Block> = budget.vec(if self.style.samples.len() > 1 { len } else { 0 })?;
        let mut painter = Painter::new(self.style.is_raw);

        for (number, pixels) in std::iter::once(first).chain(bands) {
            let y = self.window.y + (number as u32 * rows) as i32;
            band.area = Rect { y, height: (pixels.len() / width) as u32, ..self.window };
            let mut is_touched = false;
            for &sample in self.style.samples {
                for patch in &self.patches {
                    is_touched |= painter.paint(patch, sample, &mut band);
                }
                if is_touched && !sum.is_empty() {
                    add_and_clear(&mut sum, &mut band.blocks);
                }
            }
            if is_touched {
                let blocks = if sum.is_empty() { &mut band.blocks } else { &mut sum };
                vectorised!(simd => self.finish(simd, blocks, pixels));
            }
        }
        Ok(())
    }

    /// Turns the sums of a band's samples into bytes, and leaves the blocks clear for the next.
    #[inline(always)]
    fn finish<S: Simd>(&self, simd: S, blocks: &mut [Block], pixels: &mut [Rgba]) {
        let width = self.window.width as usize;
        let share = 1.0 / self.style.samples.len() as f32;
        for (row, blocks) in pixels.chunks_mut(width).zip(blocks.chunks_mut(width.div_ceil(LANES)))
        {
            for (pixels, block) in row.chunks_mut(LANES).zip(blocks) {
                let sum = std::mem::replace(block, Block::zeroed()).load(simd);
                let mean = four!(channel => sum[channel] * share);
                let color = if self.style.is_raw { mean } else { lanes::straighten(mean) };
                let color = lanes::pack(color).to_array().map(Rgba::from_bits);
                match pixels.first_chunk_mut() {
                    Some(whole) => *whole = color,
                    None => pixels.copy_from_slice(&color[..pixels.len()]),
                }
            }
        }
    }
}

fn add_and_clear(sum: &mut [Block], sample: &mut [Block]) {
    let channels = bytemuck::cast_slice_mut::<Block, f32>;
    for (total, channel) in channels(sum).iter_mut().zip(channels(sample)) {
        *total += std::mem::take(channel);
    }
}
