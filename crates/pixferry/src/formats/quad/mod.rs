//! QUAD.

use super::Codec;

pub(super) const CODEC: Codec = Codec { decoder: None, encoder: None };
pub(super) const BUNDLE: Codec = Codec { decoder: None, encoder: None };

/// Choices made when a file is opened.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Options {}
