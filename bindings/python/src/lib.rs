//! The module `pixferry._native`. The Python package beside it is the public interface.
//!
//! Options, descriptions and reports cross as JSON.

mod blocks;
mod building;
mod failure;
mod jobs;
mod memory;
mod sprite;
mod work;

use pixferry::{OpenOptions, Selection, Settings, convert, sheet};
use pyo3::prelude::*;

/// The names of the options for opening, drawing, converting and packing.
#[pyfunction]
fn option_names() -> [Vec<&'static str>; 4] {
    [OpenOptions::names(), Selection::names(), convert::Options::names(), sheet::Options::names()]
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    work::note_first_process();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<jobs::Diff>()?;
    module.add_class::<memory::Memory>()?;
    module.add_class::<sprite::Project>()?;
    module.add_function(wrap_pyfunction!(option_names, module)?)?;
    module.add_function(wrap_pyfunction!(sprite::open_path, module)?)?;
    module.add_function(wrap_pyfunction!(sprite::open_bytes, module)?)?;
    module.add_function(wrap_pyfunction!(building::build, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::convert, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::sheet, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::diff, module)?)?;
    module.add_function(wrap_pyfunction!(blocks::describe_blocks, module)?)?;
    module.add_function(wrap_pyfunction!(blocks::decode_block, module)?)?;
    module.add_function(wrap_pyfunction!(blocks::save_blocks, module)?)
}
