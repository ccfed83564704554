//! KPix.

use super::Codec;

pub(super) const CODEC: Codec = Codec { decoder: None, encoder: None };
pub(super) const KPAL: Codec = Codec { decoder: None, encoder: None };
