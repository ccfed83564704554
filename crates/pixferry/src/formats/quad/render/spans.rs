//! Painting a patch into a band, a block of eight pixels at a time.
//!
//! The blocks go in batches through three loops: find the texels, fetch them, then shade and blend.
//! Only the fetch has to go lane by lane, and on its own it does not stall the vector code.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, u32x8};

use super::super::Blend;
use super::bands::{Band, Block};
use super::lanes::{self, LANES, Pixels, four, within};
use super::patch::{Fog, Patch, Plane, Sampler, Sampling};
use crate::pixels::simd::vectorised;
use crate::pixels::{Rect, Rgba};

const BATCH: usize = 32;

const LANE_NUMBERS: [f32; LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// A block that a span touches. Positions count from the corner of the patch's area.
#[derive(Clone, Copy)]
struct Visit {
    block: usize,
    /// Of the first lane.
    x: f32,
    y: f32,
    /// The span, without its end.
    from: f32,
    to: f32,
}

/// What one block needs of the texture.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(32))]
struct Taps {
    /// For each lane, the place of its top left texel.
    places: [u32; LANES],
    /// How far right and below that texel's centre the lane lies.
    fractions: [[f32; LANES]; 2],
    /// Two neighbours for each lane. Without filtering, the first half has one texel for each.
    upper: [u32; 2 * LANES],
    lower: [u32; 2 * LANES],
}

/// Holds the buffers that all patches of a picture use.
pub(super) struct Painter {
    is_raw: bool,
    visits: Vec<Visit>,
    taps: [Taps; BATCH],
}

impl Painter {
    pub fn new(is_raw: bool) -> Self {
        Self { is_raw, visits: Vec::new(), taps: Zeroable::zeroed() }
    }

    /// Tells whether the patch reaches into the band.
    pub fn paint(&mut self, patch: &Patch, sample: [f64; 2], band: &mut Band) -> bool {
        let Some(shared) = patch.area.intersection(band.area) else { return false };
        vectorised!(self.plan(patch, sample, band, shared));
        for visits in self.visits.chunks(BATCH) {
            let taps = &mut self.taps[..visits.len()];
            if let Some(sampler) = &patch.texture {
                vectorised!(simd => locate(simd, patch, sampler, visits, taps));
                fetch(sampler, taps);
            }
            let batch = Batch { patch, visits, taps, is_raw: self.is_raw };
            if patch.blend == Blend::OVER {
                vectorised!(simd => batch.paint::<_, true>(simd, &mut band.blocks));
            } else {
                vectorised!(simd => batch.paint::<_, false>(simd, &mut band.blocks));
            }
        }
        true
    }

    #[inline(always)]
    fn plan(&mut self, patch: &Patch, sample: [f64; 2], band: &Band, shared: Rect) {
        self.visits.clear();
        let indent = (patch.area.x - band.area.x) as usize;
        for y in shared.y..shared.y + shared.height as i32 {
            let row = (y - patch.area.y) as u32;
            let span = patch.span(row, sample);
            if span.is_empty() {
                continue;
            }
            let first_block = (y - band.area.y) as usize * band.stride;
            let (y, from, to) = (row as f32, span.start as f32, span.end as f32);
            let columns = (indent + span.start as usize) / LANES
                ..(indent + span.end as usize).div_ceil(LANES);
            self.visits.extend(columns.map(|column| {
                let x = ((column * LANES) as i32 - indent as i32) as f32;
                Visit { block: first_block + column, x, y, from, to }
            }));
        }
    }
}

/// The pixel centres of one block.
struct Centres<S: Simd> {
    x: f32x8<S>,
    y: f32,
    /// What perspective multiplies each plane by.
    scale: Option<f32x8<S>>,
}

impl<S: Simd> Centres<S> {
    #[inline(always)]
    fn new(simd: S, patch: &Patch, visit: &Visit) -> Self {
        let flat =
            Self { x: f32x8::load_array(simd, LANE_NUMBERS) + visit.x, y: visit.y, scale: None };
        match &patch.divisor {
            Some(divisor) => {
                Self { scale: Some(f32x8::splat(simd, 1.0) / flat.at(divisor)), ..flat }
            }
            None => flat,
        }
    }

    #[inline(always)]
    fn at(&self, plane: &Plane) -> f32x8<S> {
        let linear = self.x * plane.across + (plane.start + plane.down * self.y);
        match self.scale {
            Some(scale) => linear * scale,
            None => linear,
        }
    }
}

#[inline(always)]
fn locate<S: Simd>(simd: S, patch: &Patch, sampler: &Sampler, visits: &[Visit], taps: &mut [Taps]) {
    let size = sampler.texels.size;
    let (last_column, last_row) = ((size.width - 1) as f32, (size.height - 1) as f32);
    let stride = sampler.texels.padded.width() as i32;
    let is_filtered = matches!(sampler.method, Sampling::Bilinear | Sampling::BilinearByAlpha);
    let rounding = if is_filtered { 0.0 } else { 0.5 };
    for (visit, taps) in visits.iter().zip(taps) {
        let centres = Centres::new(simd, patch, visit);
        let u = within(centres.at(&sampler.u), last_column);
        let v = within(centres.at(&sampler.v), last_row);
        let (x, y): (i32x8<S>, i32x8<S>) = ((u + rounding).to_int(), (v + rounding).to_int());
        taps.places = (y * stride + x).bitcast::<u32x8<S>>().to_array();
        taps.fractions =
            [(u - x.to_float::<f32x8<S>>()).to_array(), (v - y.to_float::<f32x8<S>>()).to_array()];
    }
}

fn fetch(sampler: &Sampler, taps: &mut [Taps]) {
    let texels = sampler.texels.padded.pixels();
    let stride = sampler.texels.padded.width() as usize;
    for Taps { places, upper, lower, .. } in taps {
        let upper: &mut [Rgba] = bytemuck::cast_slice_mut(upper);
        let first = places[0] as usize;
        match sampler.method {
            // Beyond the edge of the texture, places repeat.
            Sampling::OneToOne if places[LANES - 1] as usize == first + LANES - 1 => {
                upper[..LANES].copy_from_slice(&texels[first..first + LANES]);
            }
            Sampling::OneToOne | Sampling::Nearest => {
                for (texel, &place) in upper.iter_mut().zip(&*places) {
                    *texel = texels[place as usize];
                }
            }
            Sampling::Bilinear | Sampling::BilinearByAlpha => {
                let lower: &mut [Rgba] = bytemuck::cast_slice_mut(lower);
                for (lane, &place) in places.iter().enumerate() {
                    let square = &texels[place as usize..place as usize + stride + 2];
                    upper[2 * lane..][..2].copy_from_slice(&square[..2]);
                    lower[2 * lane..][..2].copy_from_slice(&square[stride..]);
                }
            }
        }
    }
}

/// Blocks whose texels have been fetched.
struct Batch<'a> {
    patch: &'a Patch,
    visits: &'a [Visit],
    taps: &'a [Taps],
    is_raw: bool,
}

impl Batch<'_> {
    #[inline(always)]
    fn paint<S: Simd, const IS_OVER: bool>(&self, simd: S, blocks: &mut [Block]) {
        let method = self.patch.texture.as_ref().map(|sampler| sampler.method);
        for (visit, taps) in self.visits.iter().zip(self.taps) {
            let source = fogged(filter(simd, method, taps), self.patch, visit);
            let block = &mut blocks[visit.block];
            let below = block.load(simd);
            let mut color = if IS_OVER {
                lanes::over(source, below)
            } else {
                lanes::blend(&self.patch.blend, source, below)
            };
            if self.is_raw {
                color = four!(channel => color[channel].round_ties_even());
            }
            let x = f32x8::load_array(simd, LANE_NUMBERS) + visit.x;
            let covered = x.simd_ge(visit.from) & x.simd_lt(visit.to);
            block.store(four!(channel => covered.select(color[channel], below[channel])));
        }
    }
}

#[inline(always)]
fn filter<S: Simd>(simd: S, method: Option<Sampling>, taps: &Taps) -> Pixels<S> {
    match method {
        None => [f32x8::splat(simd, 255.0); 4],
        Some(Sampling::OneToOne | Sampling::Nearest) => {
            lanes::unpack(load(simd, &taps.upper[..LANES]))
        }
        Some(method) => {
            let (a, b) =
                load(simd, &taps.upper[..LANES]).deinterleave(load(simd, &taps.upper[LANES..]));
            let (c, d) =
                load(simd, &taps.lower[..LANES]).deinterleave(load(simd, &taps.lower[LANES..]));
            let [right, below] = &taps.fractions;
            let fractions =
                [f32x8::load_array_ref(simd, right), f32x8::load_array_ref(simd, below)];
            lanes::bilinear([a, b, c, d], fractions, method == Sampling::BilinearByAlpha)
        }
    }
}

#[inline(always)]
fn fogged<S: Simd>(texel: Pixels<S>, patch: &Patch, visit: &Visit) -> Pixels<S> {
    let [r, g, b, a] = texel;
    match &patch.fog {
        Fog::White => [r, g, b, a.min(255.0)],
        Fog::Flat(fog) => four!(channel => (texel[channel] * fog[channel]).min(255.0)),
        Fog::Graded(fog) => {
            let centres = Centres::new(a.simd, patch, visit);
            four!(channel => within(texel[channel] * centres.at(&fog[channel]), 255.0))
        }
    }
}

/// Texels as words with red in the lowest byte.
#[inline(always)]
fn load<S: Simd>(simd: S, texels: &[u32]) -> u32x8<S> {
    let words = u32x8::from_slice(simd, texels);
    if cfg!(target_endian = "big") { words.swap_bytes() } else { words }
}
