//! APNG.

use super::{Codec, Encoder};
use crate::pixels::Image;

pub(super) const APNG: Codec = Codec { decoder: None, encoder: None };
pub(super) const PNG: Codec = Codec { decoder: None, encoder: Some(Encoder::Still(Image::to_png)) };
pub(super) const GIF: Codec = Codec { decoder: None, encoder: None };
pub(super) const WEBP: Codec = Codec { decoder: None, encoder: None };

/// Choices made when a file is opened.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Options {}
