//! The eight element types, and the streams that blocks are made of.

use std::borrow::Cow;
use std::fmt;

use bytemuck::Pod;
use serde_json::Value;

use crate::error::Result;
use crate::limits::Budget;

/// The order of the bytes in a stored number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    pub const NATIVE: Self = if cfg!(target_endian = "big") { Self::Big } else { Self::Little };
}

/// What the bits of an element mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    Signed,
    Unsigned,
    Float,
}

/// One of the eight number types that an [`Array`] can hold.
pub trait Element: sealed::Element {}

mod sealed {
    use super::Array;

    pub trait Element: Copy {
        fn slice_of(array: &Array) -> Option<&[Self]>;
        fn array_of(values: Vec<Self>) -> Array;
    }
}

macro_rules! element_types {
    ($($variant:ident $number:ident $family:ident $name:literal;)*) => {
        /// The type of an [`Array`]'s elements.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum ElementType {
            $(#[doc = concat!("`", stringify!($number), "`")] $variant,)*
        }

        impl ElementType {
            const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that NumPy has for it, such as `float32`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The bytes in one element.
            pub fn size(self) -> usize {
                match self { $(Self::$variant => size_of::<$number>(),)* }
            }

            pub(super) fn family(self) -> Family {
                match self { $(Self::$variant => Family::$family,)* }
            }
        }

        /// A typed array: a flat run of numbers.
        #[derive(Clone, PartialEq)]
        #[non_exhaustive]
        pub enum Array {
            $(#[doc = concat!("Of `", stringify!($number), "`.")] $variant(Vec<$number>),)*
        }

        impl Array {
            pub(super) fn zeroed(element: ElementType, len: u64, budget: &Budget) -> Result<Self> {
                match element { $(ElementType::$variant => budget.vec(len).map(Self::$variant),)* }
            }

            /// The type of its elements.
            pub fn element_type(&self) -> ElementType {
                match self { $(Self::$variant(_) => ElementType::$variant,)* }
            }
        }

        $(
            impl Element for $number {}

            impl sealed::Element for $number {
                fn slice_of(array: &Array) -> Option<&[Self]> {
                    if let Array::$variant(values) = array { Some(values) } else { None }
                }

                fn array_of(values: Vec<Self>) -> Array {
                    Array::$variant(values)
                }
            }
        )*
    };
}

element_types! {
    I8  i8  Signed   "int8";
    U8  u8  Unsigned "uint8";
    I16 i16 Signed   "int16";
    U16 u16 Unsigned "uint16";
    I32 i32 Signed   "int32";
    U32 u32 Unsigned "uint32";
    F32 f32 Float    "float32";
    F64 f64 Float    "float64";
}

/// Evaluates an expression with `$values` bound to an array's vector, whatever its type.
macro_rules! with_values {
    ($array:expr, $values:ident => $body:expr) => {
        match $array {
            Array::I8($values) => $body,
            Array::U8($values) => $body,
            Array::I16($values) => $body,
            Array::U16($values) => $body,
            Array::I32($values) => $body,
            Array::U32($values) => $body,
            Array::F32($values) => $body,
            Array::F64($values) => $body,
        }
    };
}
pub(super) use with_values;

impl ElementType {
    pub(super) fn find(family: Family, size: u64) -> Option<Self> {
        Self::ALL.iter().copied().find(|one| one.family() == family && one.size() as u64 == size)
    }
}

impl fmt::Display for ElementType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Array {
    /// The elements, if they are of type `T`.
    pub fn as_slice<T: Element>(&self) -> Option<&[T]> {
        T::slice_of(self)
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        with_values!(self, values => values.len())
    }

    /// Whether it has no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// One element, which every type fits exactly. Panics like indexing does.
    pub(super) fn value(&self, index: usize) -> f64 {
        fn widen(value: impl Into<f64>) -> f64 {
            value.into()
        }
        with_values!(self, values => widen(values[index]))
    }

    /// The elements at `indices`, of which there are `count`. Panics like indexing does.
    pub(super) fn gather(
        &self,
        count: usize,
        indices: impl Iterator<Item = usize>,
        budget: &Budget,
    ) -> Result<Self> {
        fn pick<T: Pod>(from: &[T], mut to: Vec<T>, at: impl Iterator<Item = usize>) -> Vec<T> {
            at.enumerate().for_each(|(place, index)| to[place] = from[index]);
            to
        }
        with_values!(self, values => Ok(pick(values, budget.vec(count as u64)?, indices).into()))
    }

    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        with_values!(self, values => bytemuck::cast_slice_mut(values))
    }

    /// Makes numbers of the bytes that were put in through [`bytes_mut`](Self::bytes_mut).
    pub(super) fn interpret_as(&mut self, order: ByteOrder) {
        let size = self.element_type().size();
        reorder(self.bytes_mut(), size, order);
    }

    pub(super) fn little_endian_bytes(&self) -> Cow<'_, [u8]> {
        let mut bytes = Cow::Borrowed(with_values!(self, values => bytemuck::cast_slice(values)));
        if ByteOrder::NATIVE != ByteOrder::Little {
            reorder(bytes.to_mut(), self.element_type().size(), ByteOrder::Little);
        }
        bytes
    }
}

/// Converts between `order` and the machine's, which is the same work both ways.
fn reorder(bytes: &mut [u8], size: usize, order: ByteOrder) {
    if order != ByteOrder::NATIVE {
        bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse);
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{}]", self.element_type(), self.len())
    }
}

impl<T: Element> From<Vec<T>> for Array {
    fn from(values: Vec<T>) -> Self {
        T::array_of(values)
    }
}

/// One piece of a block's data.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Stream {
    /// Numbers of one type.
    Array(Array),
    /// Anything else.
    Json(Value),
}

impl Stream {
    /// The elements, if this is an array of `T`.
    pub fn as_slice<T: Element>(&self) -> Option<&[T]> {
        match self {
            Self::Array(array) => array.as_slice(),
            Self::Json(_) => None,
        }
    }
}

impl From<Array> for Stream {
    fn from(array: Array) -> Self {
        Self::Array(array)
    }
}

impl<T: Element> From<Vec<T>> for Stream {
    fn from(values: Vec<T>) -> Self {
        Self::Array(values.into())
    }
}

impl From<Value> for Stream {
    fn from(value: Value) -> Self {
        Self::Json(value)
    }
}
