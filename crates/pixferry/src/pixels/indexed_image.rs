//! A picture as entries of its artist's palette.

use std::sync::Arc;

use super::{Image, Rgba};
use crate::error::Result;
use crate::limits::Budget;

/// Palette-swap shaders and console toolchains read the indices, so order and duplicates are kept.
#[derive(Debug, Clone)]
pub(crate) struct IndexedImage {
    /// 1 to 256 entries. One that stands for "clear" has alpha 0 and keeps its red, green and blue.
    pub palette: Arc<[Rgba]>,
    /// Each lies within the palette.
    pub indices: Image<u8>,
}

impl IndexedImage {
    /// Cuts the palette off after the last entry that is in use, or after its first clear one if that is wanted and later.
    pub fn without_unused_end(self, wants_clear: bool) -> Self {
        let last = self.indices.pixels().iter().copied().max().unwrap_or(0).into();
        let clear = self.palette.iter().position(|color| wants_clear && color.a == 0).unwrap_or(0);
        Self { palette: self.palette.iter().copied().take(clear.max(last) + 1).collect(), ..self }
    }

    pub fn to_image(&self, budget: &Budget) -> Result<Image> {
        let color =
            |index: u8| self.palette.get(usize::from(index)).copied().unwrap_or(Rgba::CLEAR);
        self.indices.map(budget, color)
    }
}
