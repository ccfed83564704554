//! A colour ramp's parameters, and the colours that they give.
//!
//! Many colours land on a rounding tie that floating-point error decides, so the order of the
//! operations here is part of the format.

use std::ops::RangeInclusive;

use super::model::coded;
use crate::pixels::Rgba;

pub(super) const MOST_SLOTS: usize = 15;

pub(super) const LENGTHS: RangeInclusive<u8> = 3..=MOST_SLOTS as u8;
pub(super) const HUES: RangeInclusive<i16> = 0..=360;
pub(super) const PERCENTS: RangeInclusive<u8> = 0..=100;
pub(super) const HUE_STEPS: RangeInclusive<i8> = -90..=90;
pub(super) const SATURATION_STEPS: RangeInclusive<i8> = -25..=25;
/// In hundredths.
pub(super) const EXPONENTS: RangeInclusive<u8> = 50..=200;
pub(super) const HUE_SHIFTS: RangeInclusive<i8> = -50..=50;
pub(super) const PERCENT_SHIFTS: RangeInclusive<i8> = -25..=25;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Ramp {
    pub shape: Shape,
    /// One for each slot, darkest first.
    pub shifts: Vec<Shift>,
}

/// The course of a ramp before each slot's own shift.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Shape {
    pub len: u8,
    pub hue: i16,
    pub hue_step: i8,
    pub hue_exponent: f64,
    pub saturation: u8,
    pub saturation_step: i8,
    pub saturation_exponent: f64,
    pub curve: Curve,
    pub darkest: u8,
    pub brightest: u8,
}

coded! {
    /// On which sides of the middle the saturation changes.
    Curve { NoFlat = 0, DarkFlat = 1, BrightFlat = 2, Linear = 3 }
}

/// Moves one slot by whole degrees and percents.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct Shift {
    pub hue: i8,
    pub saturation: i8,
    pub value: i8,
}

/// Hue in degrees, the others from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Hsv {
    pub hue: f64,
    pub saturation: f64,
    pub value: f64,
}

pub(super) fn exponent(hundredths: u8) -> f64 {
    f64::from(hundredths) / 100.0
}

pub(super) fn hundredths(exponent: f64) -> u8 {
    (allowed(exponent) * 100.0).round() as u8
}

/// A `.kpal` may hold an exponent just outside the range.
fn allowed(exponent: f64) -> f64 {
    exponent.clamp(0.5, 2.0)
}

fn unit(fraction: f64) -> f64 {
    fraction.clamp(0.0, 1.0)
}

impl Ramp {
    pub fn color(&self, slot: usize) -> Rgba {
        self.shape.slot(slot).shifted(self.shifts[slot]).to_rgba()
    }

    pub fn colors(&self) -> impl Iterator<Item = Rgba> {
        (0..self.shifts.len()).map(|slot| self.color(slot))
    }

    /// The same ramp with its exponents as a project stores them.
    pub fn in_hundredths(&self) -> Self {
        let mut ramp = self.clone();
        ramp.shape.hue_exponent = exponent(hundredths(ramp.shape.hue_exponent));
        ramp.shape.saturation_exponent = exponent(hundredths(ramp.shape.saturation_exponent));
        ramp
    }
}

impl Shape {
    /// The colour of a slot before its own shift.
    pub fn slot(&self, slot: usize) -> Hsv {
        let span = f64::from(self.brightest - self.darkest);
        let middle = Hsv {
            hue: f64::from(self.hue.rem_euclid(360)),
            saturation: f64::from(self.saturation) / 100.0,
            value: (f64::from(self.darkest) + span / 2.0) / 100.0,
        };
        let steps = f64::from(self.len - 1);
        let offset = slot as f64 - steps / 2.0;
        if offset == 0.0 {
            return middle;
        }
        let (distance, side) = (offset.abs(), offset.signum());
        let (hue_power, saturation_power) =
            (allowed(self.hue_exponent), allowed(self.saturation_exponent));
        let hue = (hue_power * f64::from(self.hue_step)) * distance.powf(hue_power);
        let saturation = ((f64::from(self.saturation_step) / 100.0) * saturation_power)
            * distance.powf(saturation_power);
        let value = ((span / 100.0) / steps) * distance;
        Hsv {
            hue: (middle.hue + side * hue).rem_euclid(360.0),
            saturation: unit(middle.saturation + self.curve.factor(offset > 0.0) * saturation),
            value: unit(middle.value + side * value),
        }
    }
}

impl Curve {
    fn factor(self, bright_side: bool) -> f64 {
        match (self, bright_side) {
            (Self::DarkFlat, false) | (Self::BrightFlat, true) => 0.0,
            (Self::Linear, true) => -1.0,
            _ => 1.0,
        }
    }
}

impl Shift {
    pub fn to_bytes(self) -> [u8; 3] {
        [self.hue, self.saturation, self.value].map(i8::cast_unsigned)
    }
}

impl Hsv {
    pub fn shifted(self, shift: Shift) -> Self {
        Self {
            hue: (self.hue + f64::from(shift.hue)).rem_euclid(360.0),
            saturation: unit(self.saturation + f64::from(shift.saturation) / 100.0),
            value: unit(self.value + f64::from(shift.value) / 100.0),
        }
    }

    pub fn to_rgba(self) -> Rgba {
        let chroma = self.saturation * self.value;
        let second = chroma * (1.0 - ((self.hue / 60.0) % 2.0 - 1.0).abs());
        let least = self.value - chroma;
        let [r, g, b] = match self.hue {
            ..60.0 => [chroma, second, 0.0],
            ..120.0 => [second, chroma, 0.0],
            ..180.0 => [0.0, chroma, second],
            ..240.0 => [0.0, second, chroma],
            ..300.0 => [second, 0.0, chroma],
            _ => [chroma, 0.0, second],
        }
        .map(|channel| ((channel + least) * 255.0).round() as u8);
        Rgba::opaque(r, g, b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn float_error_decides_ties_as_in_the_editor() {
        let shape = Shape {
            len: 5,
            hue: 0,
            hue_step: 0,
            hue_exponent: 1.0,
            saturation: 0,
            saturation_step: 0,
            saturation_exponent: 1.0,
            curve: Curve::NoFlat,
            darkest: 10,
            brightest: 90,
        };
        let ramp = Ramp { shape, shifts: vec![Shift::default(); 5] };
        let greys: Vec<u8> = ramp.colors().map(|color| color.r).collect();
        assert_eq!(greys, [0x19, 0x4d, 0x80, 0xb3, 0xe6]);
    }
}
