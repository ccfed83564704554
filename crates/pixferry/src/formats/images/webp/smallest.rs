//! The smallest lossless bitstream that we can find: several ways to prepare the pixels are tried
//! quickly, and the best of them thoroughly.

use super::coded::{Coded, Role};
use super::lossless::{self, Transform, announce, argb, less_green};
use super::matching::find_repeats;
use super::prediction::{ANY_MODE, PLAIN_MODES};
use super::{groups, parsing, prediction};
use crate::error::Result;
use crate::formats::images::bits::BitWriter;
use crate::parallel;
use crate::pixels::png::{favours_prediction, index_depth};
use crate::pixels::{Image, Indexed, Rgba};

/// How hard the search is.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// How many versions get the thorough search.
    finalists: usize,
    /// How many earlier places of each kind are tried for a repeat.
    pub depth: usize,
    /// How often the picture is parsed under the codes of the last parse.
    pub rounds: usize,
}

impl Effort {
    pub const STILL: Self = Self { finalists: 4, depth: 64, rounds: 5 };
    /// An animation has many pictures.
    pub const FRAME: Self = Self { finalists: 1, depth: 4, rounds: 1 };
}

/// A version that is this many hundredths larger than the best at first may still win.
const LEAD: usize = 40;
/// Up to this many pixels a palette is much of the whole, so that doing without may pay.
const SMALL: usize = 32 * 32;
/// The thorough search holds dozens of bytes for each pixel, so larger pictures get only the quick one.
const MOST_SEARCHED: usize = 1 << 23;

/// Pixels as they are to be coded, and all that the stream says before them.
#[derive(Clone)]
struct Version {
    start: BitWriter,
    pixels: Vec<u32>,
    width: usize,
    /// About what a pixel costs outside a repeat.
    pixel_bits: i32,
}

pub(super) fn encode(image: &Image, effort: Effort) -> Result<Vec<u8>> {
    let (usual, area) = (lossless::encode(image)?, image.pixels().len());
    let indexed = Indexed::of(image.pixels())?;
    if area > MOST_SEARCHED || indexed.as_ref().is_some_and(|indexed| indexed.colors.len() == 1) {
        return Ok(usual);
    }
    let versions = versions(image, indexed.as_ref(), effort);
    let cost = area as u64 * 16;
    let quick = parallel::map(versions.len(), cost, |number| Ok(versions[number].quick()))?;
    let mut ranked: Vec<_> = versions.iter().zip(quick).collect();
    ranked.sort_by_key(|(_, (len, _))| *len);
    let least = ranked[0].1.0;
    ranked.retain(|(_, (len, _))| len * 100 <= least * (100 + LEAD));
    ranked.truncate(effort.finalists);
    let thorough = |number: usize| Ok(ranked[number].0.thorough(&ranked[number].1.1, effort));
    let streams = parallel::map(ranked.len(), cost, thorough)?;
    Ok(streams.into_iter().fold(usual, |best, other| std::cmp::min_by_key(best, other, Vec::len)))
}

fn versions(image: &Image, indexed: Option<&Indexed>, effort: Effort) -> Vec<Version> {
    let (start, width) = (lossless::begin(image), image.width() as usize);
    let direct = |convert: fn(Rgba) -> u32| {
        let pixels = image.pixels().iter().copied().map(convert).collect();
        Version { start: start.clone(), pixels, width, pixel_bits: lossless::COLOR_BITS }
    };
    let mut versions = Vec::new();
    let count = indexed.map_or(usize::MAX, |indexed| indexed.colors.len());
    let tries_all = effort.finalists > 1 || image.pixels().len() <= SMALL;
    if let Some(indexed) = indexed {
        let palette = nearest_first(&indexed.colors);
        versions.push(Version::indexed(&start, indexed, &palette, width));
        if index_depth(count) < 8 {
            // With one entry too many to share bytes, repeats need not start at a byte.
            let mut padded = palette.clone();
            padded.resize(17, palette[count - 1]);
            versions.push(Version::indexed(&start, indexed, &padded, width));
        } else if tries_all {
            let ramp = lossless::by_brightness(&indexed.colors);
            versions.push(Version::indexed(&start, indexed, &ramp, width).predicted(ANY_MODE));
        }
    }
    // The cache of recent colours does a palette's work, and needs no table.
    versions.extend(tries_all.then(|| direct(argb)));
    if tries_all || count > 64 {
        let mut relative = direct(less_green);
        announce(Transform::SubtractGreen, &mut relative.start);
        if count > 16 && (tries_all || favours_prediction(image)) {
            versions.extend([relative.predicted(ANY_MODE), direct(argb).predicted(ANY_MODE)]);
        }
        if count > 32 && tries_all {
            // Steps that are all alike cost as little as no steps, which choosing by squares cannot see.
            versions.extend(PLAIN_MODES.map(|mode| direct(argb).predicted(&[mode])));
        }
        versions.push(relative);
    }
    versions
}

/// A palette is stored as steps, so each entry is followed by the nearest that is left.
fn nearest_first(colors: &[Rgba]) -> Vec<Rgba> {
    let (mut left, mut palette) = (colors.to_vec(), Vec::new());
    let mut last = Rgba::CLEAR;
    while let Some(next) =
        (0..left.len()).min_by_key(|&n| prediction::cost(argb(left[n]), argb(last)))
    {
        last = left.swap_remove(next);
        palette.push(last);
    }
    palette
}

impl Version {
    fn indexed(start: &BitWriter, indexed: &Indexed, palette: &[Rgba], width: usize) -> Self {
        let mut start = start.clone();
        let (bundles, width) = lossless::put_palette(indexed, palette, width, &mut start);
        let pixels = bundles.into_iter().map(|bundle| u32::from(bundle) << 8).collect();
        let pixel_bits = if palette.len() == 17 { 3 } else { lossless::BUNDLE_BITS };
        Self { start, pixels, width, pixel_bits }
    }

    fn predicted(&self, modes: &[u8]) -> Self {
        let mut start = self.start.clone();
        let pixels = prediction::put(&self.pixels, self.width, modes, &mut start);
        Self { start, pixels, ..*self }
    }

    /// Its length in bits, and how it was coded.
    fn quick(&self) -> (usize, Coded<'_, u32>) {
        let repeats = find_repeats(&self.pixels, self.width, self.pixel_bits);
        let mut coded = Coded { pixels: &self.pixels, repeats, cache_bits: 0 };
        (self.start.len() + coded.choose_cache(&[0, 4, 7, 10]), coded)
    }

    fn thorough(&self, quick: &Coded<u32>, effort: Effort) -> Vec<u8> {
        let coded = parsing::improve(quick, self.width, effort);
        let mut out = self.start.clone();
        out.flag(false);
        let grouped = groups::put(&coded, self.width, &out);
        coded.put(Role::Picture, &mut out);
        grouped.filter(|grouped| grouped.len() < out.len()).unwrap_or(out).finish()
    }
}
