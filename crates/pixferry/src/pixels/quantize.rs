//! Choosing few colours to stand for many. Alpha is not looked at.

use foldhash::HashMap;
use quantette::PaletteSize;
use quantette::deps::palette::Srgb;
use quantette::wu::{BinnerU8x3, WuU8x3};

use super::Rgba;
use crate::error::{Error, Result};

/// Opaque colours that stand in for a larger set.
#[derive(Debug, Clone)]
pub(crate) struct Quantizer {
    palette: Vec<Rgba>,
    /// Answers given so far, since pictures repeat their colours.
    nearest: HashMap<u32, u8>,
}

impl Quantizer {
    /// Picks at most `most` (1..=256) colours for `samples`. A colour that is repeated weighs more.
    pub fn new(samples: &[Rgba], most: u16) -> Result<Self> {
        let samples: Vec<Srgb<u8>> =
            samples.iter().map(|color| Srgb::new(color.r, color.g, color.b)).collect();
        let histogram = WuU8x3::run_slice(&samples, BinnerU8x3::rgb())
            .map_err(|fault| Error::unsupported(format!("cannot reduce the colours: {fault}")))?;
        let chosen = histogram.palette(PaletteSize::from_u16_clamped(most));
        let palette =
            chosen.iter().map(|color| Rgba::opaque(color.red, color.green, color.blue)).collect();
        Ok(Self { palette, nearest: HashMap::default() })
    }

    pub fn palette(&self) -> &[Rgba] {
        &self.palette
    }

    /// The index of the palette's nearest colour.
    pub fn index_of(&mut self, color: Rgba) -> u8 {
        *self.nearest.entry(color.to_bits()).or_insert_with(|| {
            let distance = |entry: &Rgba| {
                let square = |a: u8, b: u8| u32::from(a.abs_diff(b)).pow(2);
                square(entry.r, color.r) + square(entry.g, color.g) + square(entry.b, color.b)
            };
            (0..=u8::MAX)
                .zip(&self.palette)
                .min_by_key(|(_, entry)| distance(entry))
                .map_or(0, |(index, _)| index)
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
}
