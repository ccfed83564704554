//! GIMP palette.

use super::Codec;

pub(super) const GPL: Codec = Codec { decoder: None, encoder: None };
pub(super) const JASC: Codec = Codec { decoder: None, encoder: None };
pub(super) const HEX: Codec = Codec { decoder: None, encoder: None };
pub(super) const STRIP: Codec = Codec { decoder: None, encoder: None };
