//! HTML player.

use super::Codec;

pub(super) const CODEC: Codec = Codec { decoder: None, encoder: None };
