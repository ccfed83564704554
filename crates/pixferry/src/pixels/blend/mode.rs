//! The blend modes that editors have in common.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::text::by_name;

/// How a layer combines with what lies beneath it.
///
/// Editors agree on these names but not on the arithmetic, so a conversion measures its result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum BlendMode {
    /// Covers the backdrop.
    #[default]
    Normal,
    /// The product of both colours.
    Multiply,
    /// The inverse of the product of the inverses.
    Screen,
    /// Multiplies a dark backdrop and screens a light one.
    Overlay,
    /// The smaller of each channel.
    Darken,
    /// The larger of each channel.
    Lighten,
    /// Divides the backdrop by the layer's inverse.
    ColorDodge,
    /// Divides the backdrop's inverse by the layer, and inverts that.
    ColorBurn,
    /// Multiplies where the layer is dark and screens where it is light.
    HardLight,
    /// A gentler [`HardLight`](Self::HardLight).
    SoftLight,
    /// The distance between the channels.
    Difference,
    /// A [`Difference`](Self::Difference) with less contrast.
    Exclusion,
    /// Takes the layer's hue.
    Hue,
    /// Takes the layer's saturation.
    Saturation,
    /// Takes the layer's hue and saturation.
    Color,
    /// Takes the layer's brightness.
    Luminosity,
    /// The sum of both colours.
    Add,
    /// The backdrop less the layer.
    Subtract,
    /// The backdrop divided by the layer.
    Divide,
    /// The sum of both colours, less white.
    LinearBurn,
    /// Removes the backdrop where the layer has pixels.
    Erase,
    /// Burns where the layer is dark and dodges where it is light.
    VividLight,
    /// The backdrop plus twice the layer, less white.
    LinearLight,
    /// Darkens where the layer is dark and lightens where it is light.
    PinLight,
    /// Each channel is full if the sum of both is more than full, and otherwise zero.
    HardMix,
    /// Whichever whole colour is darker.
    DarkerColor,
    /// Whichever whole colour is lighter.
    LighterColor,
    /// The backdrop less the layer, plus middle grey.
    GrainExtract,
    /// The sum of both colours, less middle grey.
    GrainMerge,
}

impl FromStr for BlendMode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        by_name("blend mode", &Self::EVERY, Self::name, text)
    }
}

impl BlendMode {
    /// Every mode, in the order of declaration.
    pub(crate) const EVERY: [Self; 29] = {
        let mut modes = [Self::Normal; 29];
        let (common, paint) = modes.split_at_mut(Self::COMMON.len());
        common.copy_from_slice(&Self::COMMON);
        paint.copy_from_slice(&Self::PAINT);
        modes
    };

    /// The modes that only paint programs have.
    pub(crate) const PAINT: [Self; 8] = [
        Self::VividLight,
        Self::LinearLight,
        Self::PinLight,
        Self::HardMix,
        Self::DarkerColor,
        Self::LighterColor,
        Self::GrainExtract,
        Self::GrainMerge,
    ];

    /// The modes that sprite editors have too, in the order of declaration.
    pub(crate) const COMMON: [Self; 21] = [
        Self::Normal,
        Self::Multiply,
        Self::Screen,
        Self::Overlay,
        Self::Darken,
        Self::Lighten,
        Self::ColorDodge,
        Self::ColorBurn,
        Self::HardLight,
        Self::SoftLight,
        Self::Difference,
        Self::Exclusion,
        Self::Hue,
        Self::Saturation,
        Self::Color,
        Self::Luminosity,
        Self::Add,
        Self::Subtract,
        Self::Divide,
        Self::LinearBurn,
        Self::Erase,
    ];

    /// The name in reports, such as `color-dodge`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Multiply => "multiply",
            Self::Screen => "screen",
            Self::Overlay => "overlay",
            Self::Darken => "darken",
            Self::Lighten => "lighten",
            Self::ColorDodge => "color-dodge",
            Self::ColorBurn => "color-burn",
            Self::HardLight => "hard-light",
            Self::SoftLight => "soft-light",
            Self::Difference => "difference",
            Self::Exclusion => "exclusion",
            Self::Hue => "hue",
            Self::Saturation => "saturation",
            Self::Color => "color",
            Self::Luminosity => "luminosity",
            Self::Add => "add",
            Self::Subtract => "subtract",
            Self::Divide => "divide",
            Self::LinearBurn => "linear-burn",
            Self::Erase => "erase",
            Self::VividLight => "vivid-light",
            Self::LinearLight => "linear-light",
            Self::PinLight => "pin-light",
            Self::HardMix => "hard-mix",
            Self::DarkerColor => "darker-color",
            Self::LighterColor => "lighter-color",
            Self::GrainExtract => "grain-extract",
            Self::GrainMerge => "grain-merge",
        }
    }
}
