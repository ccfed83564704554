//! Straight-alpha colour, and opacity.

use std::fmt;
use std::str::FromStr;

use bytemuck::{Pod, Zeroable};

use crate::error::{Error, Result};
use crate::text::quoted;

/// An 8-bit colour with straight (not premultiplied) alpha.
///
/// It displays as `#rrggbbaa`, and parses from 3, 4, 6 or 8 hex digits with or without the `#`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Rgba {
    /// Red.
    pub r: u8,
    /// Green.
    pub g: u8,
    /// Blue.
    pub b: u8,
    /// Alpha: 0 is clear and 255 is opaque.
    pub a: u8,
}

impl Rgba {
    /// Transparent black.
    pub const CLEAR: Self = Self::new(0, 0, 0, 0);

    /// A colour from its four channels.
    pub const fn new(r: u8, g: u8, b: u8, a: u8) -> Self {
        Self { r, g, b, a }
    }

    /// A colour with full alpha.
    pub const fn opaque(r: u8, g: u8, b: u8) -> Self {
        Self::new(r, g, b, 255)
    }

    /// The channels in one word, red in the lowest byte.
    #[inline(always)]
    pub(crate) const fn to_bits(self) -> u32 {
        u32::from_le_bytes([self.r, self.g, self.b, self.a])
    }

    #[inline(always)]
    pub(crate) const fn from_bits(bits: u32) -> Self {
        let [r, g, b, a] = bits.to_le_bytes();
        Self { r, g, b, a }
    }

    /// The colour as it is seen: whatever hides under alpha 0 is dropped.
    #[inline(always)]
    pub(crate) const fn seen(self) -> Self {
        if self.a == 0 { Self::CLEAR } else { self }
    }
}

impl From<[u8; 4]> for Rgba {
    fn from([r, g, b, a]: [u8; 4]) -> Self {
        Self { r, g, b, a }
    }
}

impl From<Rgba> for [u8; 4] {
    fn from(color: Rgba) -> Self {
        [color.r, color.g, color.b, color.a]
    }
}

impl fmt::Display for Rgba {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:08x}", self.to_bits().swap_bytes())
    }
}

impl fmt::Debug for Rgba {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Rgba {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let hex = text.strip_prefix('#').unwrap_or(text);
        let digits: Option<Vec<u8>> =
            hex.chars().map(|c| c.to_digit(16).map(|digit| digit as u8)).collect();
        let channels: Vec<u8> = match digits {
            Some(digits) if matches!(digits.len(), 3 | 4) => {
                digits.iter().map(|digit| digit * 17).collect()
            }
            Some(digits) if matches!(digits.len(), 6 | 8) => {
                digits.chunks(2).map(|d| d[0] * 16 + d[1]).collect()
            }
            _ => {
                return Err(Error::request(format!(
                    "expected a colour such as #rrggbb, found {}",
                    quoted(text)
                )));
            }
        };
        Ok(Self::new(
            channels[0],
            channels[1],
            channels[2],
            channels.get(3).copied().unwrap_or(255),
        ))
    }
}

/// How much of a layer or cel shows, from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Opacity(f32);

impl Opacity {
    /// Fully opaque.
    pub const FULL: Self = Self(1.0);

    /// Clamps `fraction` to 0..=1. NaN counts as 1.
    pub fn new(fraction: f32) -> Self {
        if fraction.is_nan() { Self::FULL } else { Self(fraction.clamp(0.0, 1.0)) }
    }

    /// The opacity `byte / 255`.
    pub fn from_byte(byte: u8) -> Self {
        Self(f32::from(byte) / 255.0)
    }

    /// The opacity from 0 to 1.
    pub fn fraction(self) -> f32 {
        self.0
    }

    /// The nearest of 0..=255.
    pub fn to_byte(self) -> u8 {
        (self.0 * 255.0).round() as u8
    }

    pub(crate) fn times(self, other: Self) -> Self {
        Self(self.0 * other.0)
    }
}

impl Default for Opacity {
    fn default() -> Self {
        Self::FULL
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_parse_in_every_length() {
        let parsed = ["#f80", "F808", "#Ff8800", "ff880088"]
            .map(|text| text.parse::<Rgba>().unwrap().to_string());
        assert_eq!(parsed, ["#ff8800ff", "#ff880088", "#ff8800ff", "#ff880088"]);
        assert!("#ff88é".parse::<Rgba>().is_err());
    }
}
