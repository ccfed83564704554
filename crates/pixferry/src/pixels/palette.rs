//! Collecting the colours that pictures use.

use foldhash::HashMap;

use super::Rgba;

/// Distinct colours in the order first met. Everything with alpha 0 counts as [`Rgba::CLEAR`].
#[derive(Debug, Clone, Default)]
pub(crate) struct ColorTable {
    colors: Vec<Rgba>,
    indices: HashMap<u32, usize>,
}

impl ColorTable {
    pub fn colors(&self) -> &[Rgba] {
        &self.colors
    }

    pub fn index_of(&self, color: Rgba) -> Option<usize> {
        self.indices.get(&color.seen().to_bits()).copied()
    }

    /// The colour's index, after adding it if it is new.
    pub fn insert(&mut self, color: Rgba) -> usize {
        *self.indices.entry(color.seen().to_bits()).or_insert_with(|| {
            self.colors.push(color.seen());
            self.colors.len() - 1
        })
    }

    /// Adds the colours of `pixels`. Stops and returns false once there are more than `most`.
    pub fn extend_within(&mut self, pixels: &[Rgba], most: usize) -> bool {
        pixels.chunk_by(|a, b| a.to_bits() == b.to_bits()).all(|run| self.insert(run[0]) < most)
    }
}
