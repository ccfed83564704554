//! A part of a file that can be kept without copying it.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

/// A cheap, shareable view of a buffer. Packed cels and unknown records are held this way.
#[derive(Clone, Default)]
pub(crate) struct Bytes {
    buffer: Option<Arc<Vec<u8>>>,
    range: Range<usize>,
}

impl Bytes {
    /// Panics like indexing does if `range` is not inside.
    pub fn slice(&self, range: Range<usize>) -> Self {
        let start = self.range.start + range.start;
        let len = self[range].len();
        Self { buffer: self.buffer.clone().filter(|_| len > 0), range: start..start + len }
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(buffer: Vec<u8>) -> Self {
        Self { range: 0..buffer.len(), buffer: Some(Arc::new(buffer)) }
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.buffer.as_ref().map_or(&[], |buffer| &buffer[self.range.clone()])
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl PartialEq for Bytes {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Bytes {}

impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{} bytes>", self.len())
    }
}
