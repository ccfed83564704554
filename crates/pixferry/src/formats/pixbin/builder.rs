//! Making new files.

use serde::Serialize;
use serde_json::Value;

use super::array::Stream;
use super::encode::{self, Encoded};
use super::header::Header;
use super::json::{self, Fields};
use super::{titled, write};
use crate::error::{Error, Result};
use crate::parallel;

/// A block for a [`Builder`].
#[derive(Debug, Clone, PartialEq)]
pub struct NewBlock {
    pub(super) type_name: String,
    pub(super) metadata: Value,
    pub(super) is_list: bool,
    pub(super) streams: Vec<Stream>,
}

impl NewBlock {
    /// A block of one stream: a vector of numbers or a JSON value. `type_name` is a pixpipe class
    /// such as `Image2D`, or `Object` for plain data.
    pub fn new(type_name: impl Into<String>, stream: impl Into<Stream>) -> Self {
        Self { is_list: false, ..Self::list(type_name, [stream.into()]) }
    }

    /// A block whose data is a list of streams.
    pub fn list(type_name: impl Into<String>, streams: impl IntoIterator<Item = Stream>) -> Self {
        Self {
            type_name: type_name.into(),
            metadata: Fields::new().into(),
            is_list: true,
            streams: streams.into_iter().collect(),
        }
    }

    /// Sets the metadata, which must serialise as a JSON object.
    pub fn metadata(self, metadata: impl Serialize) -> Result<Self> {
        match to_json(metadata)? {
            metadata @ Value::Object(_) => Ok(Self { metadata, ..self }),
            other => {
                Err(Error::request(json::unexpected("metadata", "an object", &other).to_string()))
            }
        }
    }
}

/// Collects blocks and writes them as a file of the current revision.
///
/// The file is dated by `SOURCE_DATE_EPOCH` if that is set, and otherwise 1970-01-01.
/// The [module's example](super) shows it in use.
#[derive(Debug, Clone, PartialEq)]
#[must_use = "nothing is written until `to_bytes` is called"]
pub struct Builder {
    header: Header,
    blocks: Vec<NewBlock>,
    compress: bool,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// A file without blocks.
    pub fn new() -> Self {
        Self { header: Header::new(), blocks: Vec::new(), compress: true }
    }

    /// Says what the file holds.
    pub fn description(self, description: &str) -> Self {
        self.with("description", description.into())
    }

    /// Names the program that made it. Default: `pixferry`.
    pub fn created_with(self, program: &str) -> Self {
        self.with("createdWith", program.into())
    }

    /// Attaches anything that serialises as JSON.
    pub fn user_object(self, object: impl Serialize) -> Result<Self> {
        Ok(self.with("userObject", to_json(object)?))
    }

    /// Whether streams are compressed with zlib. Default: true.
    pub fn compress(self, compress: bool) -> Self {
        Self { compress, ..self }
    }

    /// Adds a block after the others.
    pub fn block(mut self, block: NewBlock) -> Self {
        self.blocks.push(block);
        self
    }

    /// Compresses and hashes the blocks in parallel, and returns the file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let total: u64 = self.blocks.iter().map(encode::cost).sum();
        let cost = total / self.blocks.len().max(1) as u64;
        let encode = |index: usize| Encoded::new(&self.blocks[index], self.compress);
        parallel::map(self.blocks.len(), cost, encode)
            .and_then(|blocks| write::new_file(&self.header, &blocks))
            .map_err(titled)
    }

    fn with(mut self, key: &str, value: Value) -> Self {
        self.header.0.insert(key.into(), value);
        self
    }
}

fn to_json(value: impl Serialize) -> Result<Value> {
    serde_json::to_value(value)
        .map_err(|fault| Error::request(format!("it cannot be JSON: {fault}")))
}
