//! Choosing few colours to stand for many. Alpha is not looked at.

use quantette::PaletteSize;
use quantette::deps::palette::Srgb;
use quantette::wu::{BinnerU8x3, WuU8x3};

use super::Rgba;
use super::simd::vectorised;
use crate::error::{Error, Result};

/// More samples than this would cost time and hardly move the palette.
const MOST_SAMPLES: usize = 1 << 18;

const ANSWER_BITS: u32 = 14;

/// Opaque colours that stand in for a larger set.
#[derive(Debug, Clone)]
pub(crate) struct Quantizer {
    palette: Vec<Rgba>,
    /// The palette's red, green and blue, each in a row of its own for the search.
    channels: [Vec<i16>; 3],
    /// Recent colours and their nearest entries, by hash, since pictures repeat their colours.
    answers: Vec<(u32, u8)>,
}

impl Quantizer {
    /// Picks at most `most` (1..=256) colours for `samples`. A colour that is repeated weighs more.
    pub fn new(samples: &[Rgba], most: u16) -> Result<Self> {
        // An odd step does not keep to the same columns of a picture.
        let spread = samples.iter().step_by((samples.len() / MOST_SAMPLES) | 1);
        let spread: Vec<Srgb<u8>> =
            spread.map(|color| Srgb::new(color.r, color.g, color.b)).collect();
        let histogram = WuU8x3::run_slice(&spread, BinnerU8x3::rgb())
            .map_err(|fault| Error::unsupported(format!("cannot reduce the colours: {fault}")))?;
        let chosen = histogram.palette(PaletteSize::from_u16_clamped(most));
        let palette: Vec<Rgba> =
            chosen.iter().map(|color| Rgba::opaque(color.red, color.green, color.blue)).collect();
        let channels = [0, 1, 2].map(|channel| {
            palette.iter().map(|&color| <[u8; 4]>::from(color)[channel].into()).collect()
        });
        Ok(Self { palette, channels, answers: vec![(0, 0); 1 << ANSWER_BITS] })
    }

    pub fn palette(&self) -> &[Rgba] {
        &self.palette
    }

    /// The index of the palette's nearest colour.
    #[inline]
    pub fn index_of(&mut self, color: Rgba) -> u8 {
        // Full alpha keeps every key apart from the zeros of an unused slot.
        let key = Rgba { a: u8::MAX, ..color }.to_bits();
        let slot = (key.wrapping_mul(0x9E37_79B1) >> (32 - ANSWER_BITS)) as usize;
        if self.answers[slot].0 != key {
            self.answers[slot] = (key, self.nearest(color));
        }
        self.answers[slot].1
    }

    /// With the index in the low byte of each distance, the search is a plain minimum.
    fn nearest(&self, color: Rgba) -> u8 {
        let [reds, greens, blues] = &self.channels;
        let square = |entry: i16, value: u8| {
            let difference = entry.wrapping_sub(value.into());
            u32::from(difference.wrapping_mul(difference) as u16)
        };
        vectorised!({
            let (mut best, mut index) = (u32::MAX, 0u32);
            for ((&r, &g), &b) in reds.iter().zip(greens).zip(blues) {
                let distance = square(r, color.r) + square(g, color.g) + square(b, color.b);
                best = best.min(distance << 8 | index);
                index = index.wrapping_add(1);
            }
            best as u8
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gradient_keeps_close_to_its_colours() {
        let gradient: Vec<Rgba> = (0..=255).map(|n| Rgba::opaque(n, 255 - n, 40)).collect();
        let mut quantizer = Quantizer::new(&gradient, 16).unwrap();
        assert_eq!(quantizer.palette().len(), 16);
        for color in gradient {
            let index = usize::from(quantizer.index_of(color));
            assert!(quantizer.palette()[index].r.abs_diff(color.r) <= 12);
        }
    }

    #[test]
    fn the_search_finds_the_first_nearest_entry_at_every_level() {
        let mut random = fastrand::Rng::with_seed(2);
        let colors: Vec<Rgba> = (0..2000).map(|_| Rgba::from_bits(random.u32(..))).collect();
        let quantizer = Quantizer::new(&colors, 255).unwrap();
        crate::pixels::simd::at_every_level(|| {
            for &color in &colors {
                let square = |a: u8, b: u8| u32::from(a.abs_diff(b)).pow(2);
                let nearest = (0..=u8::MAX).zip(quantizer.palette()).min_by_key(|(_, entry)| {
                    square(entry.r, color.r) + square(entry.g, color.g) + square(entry.b, color.b)
                });
                assert_eq!(quantizer.nearest(color), nearest.unwrap().0);
            }
        });
    }
}
