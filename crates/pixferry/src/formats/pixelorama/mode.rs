//! Pixelorama's blend modes and their numbers.

use super::release::PxoVersion;
use crate::pixels::BlendMode;

/// The `blend_mode` of a group that is a mere folder.
pub(super) const PASS_THROUGH: i32 = -2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Common(BlendMode),
    /// Keeps only what both the layer and the backdrop cover.
    Intersection,
    /// Keeps only the pixels in which the layer equals the backdrop.
    MatchColors,
}

impl Mode {
    pub const NORMAL: Self = Self::Common(BlendMode::Normal);
    pub const ERASE: Self = Self::Common(BlendMode::Erase);

    /// In the order of their numbers.
    pub const ALL: [Self; 23] = [
        Self::NORMAL,
        Self::ERASE,
        Self::Common(BlendMode::Darken),
        Self::Common(BlendMode::Multiply),
        Self::Common(BlendMode::ColorBurn),
        Self::Common(BlendMode::LinearBurn),
        Self::Common(BlendMode::Lighten),
        Self::Common(BlendMode::Screen),
        Self::Common(BlendMode::ColorDodge),
        Self::Common(BlendMode::Add),
        Self::Common(BlendMode::Overlay),
        Self::Common(BlendMode::SoftLight),
        Self::Common(BlendMode::HardLight),
        Self::Common(BlendMode::Difference),
        Self::Common(BlendMode::Exclusion),
        Self::Common(BlendMode::Subtract),
        Self::Common(BlendMode::Divide),
        Self::Common(BlendMode::Hue),
        Self::Common(BlendMode::Saturation),
        Self::Common(BlendMode::Color),
        Self::Common(BlendMode::Luminosity),
        Self::Intersection,
        Self::MatchColors,
    ];

    fn numbered(version: PxoVersion) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |&mode| mode != Self::ERASE || version.has_erase_mode())
    }

    pub fn from_number(number: i32, version: PxoVersion) -> Option<Self> {
        Self::numbered(version).nth(usize::try_from(number).ok()?)
    }

    /// That of normal if the version lacks this mode.
    pub fn number(self, version: PxoVersion) -> i32 {
        Self::numbered(version).position(|mode| mode == self).unwrap_or(0) as i32
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Common(mode) => mode.name(),
            Self::Intersection => "intersection",
            Self::MatchColors => "match-colors",
        }
    }
}
