//! PixBin.

use super::Codec;

pub(super) const CODEC: Codec = Codec { decoder: None, encoder: None };
pub(super) const NPY: Codec = Codec { decoder: None, encoder: None };
pub(super) const NPZ: Codec = Codec { decoder: None, encoder: None };
pub(super) const OBJ: Codec = Codec { decoder: None, encoder: None };

/// Choices made when a file is opened.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Options {}
