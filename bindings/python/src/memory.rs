//! Pixels and numbers that NumPy uses where they lie.

use pixferry::Image;
use pixferry::formats::pixbin::Array;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::failure::{Failure, Result};
use crate::work::detached;

/// An allocation that stays in its place for as long as Python holds this.
#[pyclass(frozen, module = "pixferry._native")]
pub struct Memory {
    #[pyo3(get)]
    address: usize,
    #[pyo3(get)]
    shape: Vec<u64>,
    /// NumPy's name for the elements.
    #[pyo3(get)]
    dtype: &'static str,
    owner: Owner,
}

enum Owner {
    Image(Image),
    Array { _array: Array },
}

impl Memory {
    pub fn of_image(mut image: Image) -> Self {
        Self {
            address: image.pixels_mut().as_mut_ptr().expose_provenance(),
            shape: vec![image.height().into(), image.width().into(), 4],
            dtype: "uint8",
            owner: Owner::Image(image),
        }
    }

    /// The array is flat unless `shape` has exactly its length.
    pub fn of_array(mut array: Array, shape: Option<Vec<u64>>) -> Result<Self> {
        let address = match &mut array {
            Array::I8(values) => values.as_mut_ptr().expose_provenance(),
            Array::U8(values) => values.as_mut_ptr().expose_provenance(),
            Array::I16(values) => values.as_mut_ptr().expose_provenance(),
            Array::U16(values) => values.as_mut_ptr().expose_provenance(),
            Array::I32(values) => values.as_mut_ptr().expose_provenance(),
            Array::U32(values) => values.as_mut_ptr().expose_provenance(),
            Array::F32(values) => values.as_mut_ptr().expose_provenance(),
            Array::F64(values) => values.as_mut_ptr().expose_provenance(),
            _ => return Err(Failure::request("NumPy has no such type of array")),
        };
        let len = array.len() as u64;
        let fits = |shape: &Vec<u64>| {
            shape.iter().try_fold(1, |count: u64, &side| count.checked_mul(side)) == Some(len)
        };
        let (shape, dtype) = (shape.filter(fits).unwrap_or(vec![len]), array.element_type().name());
        Ok(Self { address, shape, dtype, owner: Owner::Array { _array: array } })
    }

    fn image(&self) -> Result<&Image> {
        match &self.owner {
            Owner::Image(image) => Ok(image),
            Owner::Array { .. } => Err(Failure::request("this is no picture")),
        }
    }
}

#[pymethods]
impl Memory {
    fn pixel_bytes<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, self.image()?.as_bytes()))
    }

    fn to_png(&self, py: Python<'_>) -> Result<Vec<u8>> {
        detached(py, || Ok(self.image()?.to_png()?))
    }
}
