//! A cursor that cannot leave its record, and whose errors say where and what.

use std::fmt::Display;

use super::{Bytes, Number};
use crate::error::{Error, Result};

/// Reads fields from one stretch of a buffer. `field` names what is being read, for errors.
#[derive(Clone)]
pub(crate) struct Reader<'a> {
    buffer: &'a Bytes,
    rest: &'a [u8],
    /// The offset in `buffer` at which `rest` ends.
    end: usize,
}

impl<'a> Reader<'a> {
    pub fn new(buffer: &'a Bytes) -> Self {
        Self { buffer, rest: buffer, end: buffer.len() }
    }

    /// The position in the whole buffer.
    pub fn offset(&self) -> u64 {
        (self.end - self.rest.len()) as u64
    }

    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// What is left, without consuming it.
    pub fn peek(&self) -> &'a [u8] {
        self.rest
    }

    #[inline]
    pub fn take(&mut self, len: u64, field: &str) -> Result<&'a [u8]> {
        let split = usize::try_from(len).ok().and_then(|len| self.rest.split_at_checked(len));
        let Some((taken, rest)) = split else { return Err(self.cut_short(len, field)) };
        self.rest = rest;
        Ok(taken)
    }

    #[cold]
    fn cut_short(&self, len: u64, field: &str) -> Error {
        let holder = if self.end == self.buffer.len() { "file" } else { "record" };
        self.mismatch(
            field,
            format!("{len} bytes"),
            format!("{} before the end of the {holder}", self.remaining()),
        )
    }

    pub fn array<const N: usize>(&mut self, field: &str) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N as u64, field)?);
        Ok(array)
    }

    #[inline]
    fn raw<T: Number>(&mut self, field: &str) -> Result<T::Raw> {
        let mut raw = T::Raw::default();
        raw.as_mut().copy_from_slice(self.take(size_of::<T>() as u64, field)?);
        Ok(raw)
    }

    #[inline]
    pub fn le<T: Number>(&mut self, field: &str) -> Result<T> {
        self.raw::<T>(field).map(T::from_le_raw)
    }

    #[inline]
    pub fn be<T: Number>(&mut self, field: &str) -> Result<T> {
        self.raw::<T>(field).map(T::from_be_raw)
    }

    /// Takes bytes that outlive the reader, without copying them.
    pub fn shared(&mut self, len: u64, field: &str) -> Result<Bytes> {
        let start = self.offset() as usize;
        let len = self.take(len, field)?.len();
        Ok(self.buffer.slice(start..start + len))
    }

    /// Takes all that is left, without copying it.
    pub fn shared_rest(&mut self) -> Bytes {
        let rest = self.buffer.slice(self.offset() as usize..self.end);
        self.rest = &[];
        rest
    }

    /// Splits off the next `len` bytes as a reader of their own.
    pub fn scope(&mut self, len: u64, field: &str) -> Result<Reader<'a>> {
        let rest = self.take(len, field)?;
        Ok(Self { buffer: self.buffer, rest, end: self.offset() as usize })
    }

    /// Accepts a stated number of items only if that many of at least `item_len` bytes are left.
    pub fn count(&self, stated: u64, item_len: usize, field: &str) -> Result<usize> {
        let most = self.remaining() / item_len.max(1);
        if stated > most as u64 {
            return Err(self.mismatch(
                field,
                format!("at most {most} in the {} bytes left", self.remaining()),
                stated,
            ));
        }
        Ok(stated as usize)
    }

    /// An [`Error::mismatch`] at the present position.
    pub fn mismatch(&self, field: &str, expected: impl Display, found: impl Display) -> Error {
        Error::mismatch(field, expected, found).at_offset(self.offset())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scope_ends_where_its_record_does() {
        let bytes = Bytes::from(vec![1, 0, 2, 3, 4, 5]);
        let mut file = Reader::new(&bytes);
        assert_eq!(file.le::<u16>("first").unwrap(), 1);
        let mut record = file.scope(3, "record").unwrap();
        assert_eq!(record.be::<u16>("second").unwrap(), 0x0203);
        let error = record.le::<u16>("third").unwrap_err();
        assert_eq!(
            error.to_string(),
            "byte 4: third: expected 2 bytes, found 1 before the end of the record"
        );
        assert_eq!(*record.shared_rest(), [4]);
        assert_eq!(*file.shared(1, "last").unwrap(), [5]);
    }

    #[test]
    fn counts_larger_than_the_file_are_refused() {
        let bytes = Bytes::from(vec![0; 8]);
        assert_eq!(Reader::new(&bytes).count(2, 4, "items").unwrap(), 2);
        assert!(Reader::new(&bytes).count(u64::MAX, 4, "items").is_err());
    }
}
