//! Writing bit fields with the lowest bit first, as both GIF and WebP do.

#[derive(Debug, Clone, Default)]
pub(super) struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    pending_len: u32,
}

impl BitWriter {
    /// `value` must fit in `len` bits, of which there are at most 32.
    #[inline(always)]
    pub fn put(&mut self, value: u32, len: u32) {
        self.pending |= u64::from(value) << self.pending_len;
        self.pending_len += len;
        if self.pending_len >= 32 {
            self.bytes.extend_from_slice(&(self.pending as u32).to_le_bytes());
            self.pending >>= 32;
            self.pending_len -= 32;
        }
    }

    pub fn flag(&mut self, set: bool) {
        self.put(set.into(), 1);
    }

    /// The bits so far.
    pub fn len(&self) -> usize {
        8 * self.bytes.len() + self.pending_len as usize
    }

    /// Fills the last byte with zeros.
    pub fn finish(mut self) -> Vec<u8> {
        let len = self.pending_len.div_ceil(8) as usize;
        self.bytes.extend_from_slice(&self.pending.to_le_bytes()[..len]);
        self.bytes
    }
}
