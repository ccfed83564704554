//! Numbers of fixed width, and appending them to a buffer.

/// A number that files store as a fixed run of bytes.
pub(crate) trait Number: Copy {
    type Raw: AsRef<[u8]> + AsMut<[u8]> + Default;
    fn from_le_raw(raw: Self::Raw) -> Self;
    fn from_be_raw(raw: Self::Raw) -> Self;
    fn to_le_raw(self) -> Self::Raw;
    fn to_be_raw(self) -> Self::Raw;
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Number for $number {
            type Raw = [u8; size_of::<$number>()];
            fn from_le_raw(raw: Self::Raw) -> Self { Self::from_le_bytes(raw) }
            fn from_be_raw(raw: Self::Raw) -> Self { Self::from_be_bytes(raw) }
            fn to_le_raw(self) -> Self::Raw { self.to_le_bytes() }
            fn to_be_raw(self) -> Self::Raw { self.to_be_bytes() }
        }
    )*};
}
numbers!(u8 i8 u16 i16 u32 i32 u64 i64 f32 f64);

/// The writing side of [`Reader`](super::Reader).
pub(crate) trait Put {
    fn le<T: Number>(&mut self, value: T) -> &mut Self;
    fn be<T: Number>(&mut self, value: T) -> &mut Self;
    fn put(&mut self, bytes: &[u8]) -> &mut Self;
    fn zeros(&mut self, count: usize) -> &mut Self;
    /// Fills in a field that was written earlier, such as a size that is known only now.
    fn patch_le<T: Number>(&mut self, at: usize, value: T);
}

impl Put for Vec<u8> {
    fn le<T: Number>(&mut self, value: T) -> &mut Self {
        self.put(value.to_le_raw().as_ref())
    }

    fn be<T: Number>(&mut self, value: T) -> &mut Self {
        self.put(value.to_be_raw().as_ref())
    }

    fn put(&mut self, bytes: &[u8]) -> &mut Self {
        self.extend_from_slice(bytes);
        self
    }

    fn zeros(&mut self, count: usize) -> &mut Self {
        self.resize(self.len() + count, 0);
        self
    }

    fn patch_le<T: Number>(&mut self, at: usize, value: T) {
        self[at..at + size_of::<T>()].copy_from_slice(value.to_le_raw().as_ref());
    }
}
