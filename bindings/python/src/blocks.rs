//! PixBin's blocks, to and from arrays.

use std::path::PathBuf;

use pixferry::formats::pixbin::{Block, Builder, File, NewBlock, Stream};
use pixferry::saving::{self, Overwrite};
use pixferry::{Format, OpenOptions, Output};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::{Map, Value, json};

use crate::failure::{Failure, Result};
use crate::memory::Memory;
use crate::sprite::Project;
use crate::work::detached;

#[derive(IntoPyObject)]
pub enum Decoded {
    Array(Memory),
    Json(String),
}

/// A stream from Python: an array as an `.npy` file, or a value as JSON.
#[derive(FromPyObject)]
pub enum Given {
    Json(String),
    Npy(PyBackedBytes),
}

/// A block's type, its metadata as JSON, whether it is a list, and its streams.
#[derive(FromPyObject)]
pub struct GivenBlock(Option<String>, String, bool, Vec<Given>);

/// JSON with each block's type and metadata, and whether it is a list.
#[pyfunction]
pub fn describe_blocks(project: Project) -> String {
    let blocks = project.inner.native::<File>().map(File::blocks).unwrap_or_default();
    let describe = |block: &Block| json!([block.type_name(), block.metadata(), block.is_list()]);
    blocks.iter().map(describe).collect::<Value>().to_string()
}

#[pyfunction]
pub fn decode_block(py: Python<'_>, project: Project, index: usize) -> Result<Vec<Decoded>> {
    detached(py, || {
        let file = blocks_of(&project.inner)?;
        let decoded = |(number, stream): (usize, Stream)| match stream {
            Stream::Array(array) => {
                Memory::of_array(array, file.blocks()[index].shape(number)).map(Decoded::Array)
            }
            Stream::Json(value) => Ok(Decoded::Json(value.to_string())),
            _ => Err(Failure::request("Python has no type for this stream")),
        };
        file.decode(index)?.into_iter().enumerate().map(decoded).collect()
    })
}

/// Returns the copy of a file that was replaced, if one was kept.
#[pyfunction]
pub fn save_blocks(
    py: Python<'_>,
    path: PathBuf,
    blocks: Vec<GivenBlock>,
    description: Option<&str>,
    compress: bool,
    force: bool,
) -> Result<Vec<PathBuf>> {
    detached(py, || {
        if !force {
            saving::spare_other_formats(&path, Some(Format::PixBin))?;
        }
        let mut builder = Builder::new().compress(compress);
        if let Some(description) = description {
            builder = builder.description(description);
        }
        for block in blocks {
            builder = builder.block(new_block(block)?);
        }
        let outputs = [Output::new(path, builder.to_bytes()?)];
        let kept = saving::save(&outputs, Overwrite { force, only_copies: false }, |_| false)?;
        Ok(kept.into_iter().map(|kept| kept.copy).collect())
    })
}

/// A lone array is described as it would be in a converted `.npy` file, where the caller does not say otherwise.
fn new_block(GivenBlock(type_name, metadata, is_list, given): GivenBlock) -> Result<NewBlock> {
    let (mut implied_type, mut all_metadata) = (String::from("Object"), Map::new());
    let mut streams = Vec::new();
    for stream in given {
        match stream {
            Given::Json(json) => streams.push(serde_json::from_str::<Value>(&json)?.into()),
            Given::Npy(npy) => {
                let mut options = OpenOptions::default();
                // The array is in memory already, so its size is no threat.
                options.limits.memory = u64::MAX;
                let project = pixferry::Project::from_bytes(&*npy, &options)?;
                let file = blocks_of(&project)?;
                streams.extend(file.decode(0)?);
                let block = &file.blocks()[0];
                if !is_list && type_name.as_deref().is_none_or(|name| name == block.type_name()) {
                    implied_type = block.type_name().into();
                    all_metadata = block.metadata_as()?;
                }
            }
        }
    }
    all_metadata.extend(serde_json::from_str::<Map<String, Value>>(&metadata)?);
    let type_name = type_name.unwrap_or(implied_type);
    let block = match streams.pop_if(|_| !is_list) {
        Some(only) => NewBlock::new(type_name, only),
        None => NewBlock::list(type_name, streams),
    };
    Ok(block.metadata(all_metadata)?)
}

fn blocks_of(project: &pixferry::Project) -> Result<&File> {
    project.native().ok_or_else(|| Failure::request("only PixBin and NumPy files have blocks"))
}
