//! Reaching one colour from one slot.
//!
//! A slot's shift moves in whole degrees and percents, which is coarser than RGB. So a colour is
//! within reach only if the fractions that the ramp's shape gives the slot happen to suit it.

use std::ops::RangeInclusive;

use crate::formats::kpix::ramp::{self, Curve, Hsv, Ramp, Shape, Shift};
use crate::pixels::Rgba;

/// How far a channel may be from its whole number. It keeps clear of rounding ties, so that neither
/// another platform's power function nor a `.kpal`'s narrower exponents can change the colour.
const TOLERANCE: f64 = 0.495;

/// A colour to be placed.
#[derive(Debug, Clone, Copy)]
pub(super) struct Goal {
    pub color: Rgba,
    pub hsv: Hsv,
    /// Rec. 601 luma in thousandths.
    pub luma: u32,
    /// The channels in order of size.
    most: f64,
    middle: f64,
    least: f64,
    /// The sixth of the colour wheel that it lies in.
    sector: u8,
}

impl Goal {
    pub fn new(color: Rgba) -> Self {
        let Rgba { r, g, b, .. } = color;
        let (sector, channels) = match (r >= g, g >= b, r >= b) {
            (true, true, _) => (0, [r, g, b]),
            (false, _, true) => (1, [g, r, b]),
            (false, true, false) => (2, [g, b, r]),
            (false, false, false) => (3, [b, g, r]),
            (true, false, false) => (4, [b, r, g]),
            (true, false, true) => (5, [r, b, g]),
        };
        let [most, middle, least] = channels.map(f64::from);
        let hsv = Hsv {
            hue: hue_in(sector, (middle - least) / (most - least).max(1.0)),
            saturation: (most - least) / most.max(1.0),
            value: most / 255.0,
        };
        let luma = 299 * u32::from(r) + 587 * u32::from(g) + 114 * u32::from(b);
        Self { color, hsv, luma, most, middle, least, sector }
    }

    pub fn is_grey(&self) -> bool {
        self.most == self.least
    }

    /// The shift that takes `slot` to this colour, if there is one. Value, saturation and hue each
    /// settle one channel in turn, so most misses cost only the first of the three steps.
    #[inline]
    pub fn shift_from(&self, slot: Hsv) -> Option<Shift> {
        let (value, most) = percent_step(slot.value, self.hsv.value);
        let most = most * 255.0;
        if (most - self.most).abs() > TOLERANCE {
            return None;
        }
        let wanted = if self.is_grey() { 0.0 } else { 1.0 - self.least / most };
        let (saturation, reached) = percent_step(slot.saturation, wanted);
        let chroma = most * reached;
        if (most - chroma - self.least).abs() > TOLERANCE {
            return None;
        }
        if self.is_grey() {
            return Some(Shift { hue: 0, saturation, value });
        }
        let along = (self.middle - (most - chroma)) / chroma;
        let turn = turn_between(slot.hue, hue_in(self.sector, along));
        let hue = nearest(turn, ramp::HUE_SHIFTS);
        let miss = (f64::from(hue) - turn).abs() / 60.0;
        if miss * chroma > TOLERANCE {
            return None;
        }
        let shift = Shift { hue, saturation, value };
        // Across the edge of a sector the channels swap roles, which only the real formula knows.
        let inside = along - miss > 0.0 && along + miss < 1.0;
        (inside || slot.shifted(shift).to_rgba() == self.color).then_some(shift)
    }

    /// The shift that takes `slot` closest to this colour.
    pub fn approach_from(&self, slot: Hsv) -> Shift {
        Shift {
            hue: nearest(turn_between(slot.hue, self.hsv.hue), ramp::HUE_SHIFTS),
            saturation: percent_step(slot.saturation, self.hsv.saturation).0,
            value: percent_step(slot.value, self.hsv.value).0,
        }
    }

    /// A ramp that holds this colour, whatever it is.
    ///
    /// The fourth of five slots lies one step from the middle, where every power is 1. The exponents
    /// then act as hundredths of a degree and a percent, and the value falls on quarter percents.
    pub fn ramp_of_its_own(&self) -> Ramp {
        let quarters = (400.0 * self.most / 255.0).round() as i32;
        let span = 3 * quarters % 4;
        let floor = (quarters - 3 * span) / 4;
        let darkest = floor.clamp(0, 100 - span);
        let most = 255.0 * f64::from(quarters) / 400.0;
        let saturation = if self.is_grey() { 0.0 } else { 1.0 - self.least / most };
        let saturation = (10_000.0 * saturation).round().clamp(0.0, 10_000.0) as i32;
        let percent = saturation / 100 - 1;
        let hue = (100.0 * self.hsv.hue).round() as i32 % 36_000;
        let shape = Shape {
            len: 5,
            hue: ((hue / 100 + 359) % 360) as i16,
            hue_step: 1,
            hue_exponent: ramp::exponent((100 + hue % 100) as u8),
            saturation: percent.max(0) as u8,
            saturation_step: 1,
            saturation_exponent: ramp::exponent((100 + saturation % 100) as u8),
            curve: Curve::NoFlat,
            darkest: darkest as u8,
            brightest: (darkest + span) as u8,
        };
        let mut shifts = [-24, -16, -8, 0, 8].map(|value| Shift { value, ..Shift::default() });
        shifts[3] =
            Shift { hue: 0, saturation: percent.min(0) as i8, value: (floor - darkest) as i8 };
        Ramp { shape, shifts: shifts.into() }
    }
}

/// The hue at which the middle channel lies `along` the way from the least to the most.
fn hue_in(sector: u8, along: f64) -> f64 {
    60.0 * (f64::from(sector) + if sector.is_multiple_of(2) { along } else { 1.0 - along })
}

/// The shorter way round from one hue to another, in degrees.
#[inline]
pub(super) fn turn_between(from: f64, to: f64) -> f64 {
    match to - from {
        turn if turn > 180.0 => turn - 360.0,
        turn if turn < -180.0 => turn + 360.0,
        turn => turn,
    }
}

/// The shift that brings a fraction closest to `wanted`, and where it brings it.
#[inline]
fn percent_step(from: f64, wanted: f64) -> (i8, f64) {
    // Both ends are reached exactly by going past them.
    let aim = match wanted {
        1.0.. => 1.005,
        ..=0.0 => -0.004_999,
        _ => wanted,
    };
    let step = nearest((aim - from) * 100.0, ramp::PERCENT_SHIFTS);
    (step, (from + f64::from(step) * 0.01).clamp(0.0, 1.0))
}

/// Rounds by truncation, since `f64::round` is a library call on older processors.
#[inline]
fn nearest(number: f64, range: RangeInclusive<i8>) -> i8 {
    ((number + 1024.5) as i32 - 1024).clamp((*range.start()).into(), (*range.end()).into()) as i8
}
