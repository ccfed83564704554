//! Encoding one block in the current revision.

use std::borrow::Cow;

use serde_json::{Value, json};

use super::array::{Family, Stream};
use super::builder::NewBlock;
use super::decode::checksum;
use super::json::{self, Fields};
use super::zlib;
use crate::bytes::{Bytes, Put};
use crate::error::{Error, Result};
use crate::parallel;

const LITTLE_ENDIAN: u8 = 1;

/// A finished block.
#[derive(Debug)]
pub(super) struct Encoded {
    /// Its item in the file header.
    pub entry: Fields,
    /// Its bytes, which are joined only in the file.
    pub parts: Vec<Bytes>,
}

impl Encoded {
    pub fn new(block: &NewBlock, compress: bool) -> Result<Self> {
        Self::with_keys(block, compress, &Fields::new())
    }

    /// `unknown` goes into the block header after the keys that the format defines.
    pub fn with_keys(block: &NewBlock, compress: bool, unknown: &Fields) -> Result<Self> {
        let count = block.streams.len();
        let encode = |number: usize| stream(&block.streams[number], compress);
        let (items, data): (Vec<Value>, Vec<Vec<Bytes>>) =
            parallel::map(count, cost(block) / count.max(1) as u64, encode)?.into_iter().unzip();
        let metadata = json::to_bytes(&block.metadata);
        let mut header = json::fields([
            ("byteStreamInfo", items.into()),
            ("useMultipleDataStreams", block.is_list.into()),
            ("originalBlockType", block.type_name.as_str().into()),
            ("metadataByteLength", metadata.len().into()),
        ]);
        header.extend(unknown.clone());
        let head = [with_primer(&json::to_bytes(&header.into()))?, metadata].map(Bytes::from);
        let parts: Vec<Bytes> = head.into_iter().chain(data.into_iter().flatten()).collect();
        let entry = json::fields([
            ("type", block.type_name.as_str().into()),
            ("description", block.metadata["description"].clone()),
            ("byteLength", total_len(&parts).into()),
            ("checksum", checksum(parts.iter().map(|part| &**part)).into()),
        ]);
        Ok(Self { entry, parts })
    }
}

/// The bytes of a block's arrays, as a measure of the work to encode it.
pub(super) fn cost(block: &NewBlock) -> u64 {
    let len = |stream: &Stream| match stream {
        Stream::Array(array) => (array.len() * array.element_type().size()) as u64,
        Stream::Json(_) => 0,
    };
    block.streams.iter().map(len).sum()
}

pub(super) fn total_len(parts: &[Bytes]) -> u64 {
    parts.iter().map(|part| part.len() as u64).sum()
}

/// A header after its byte order and length.
pub(super) fn with_primer(header: &[u8]) -> Result<Vec<u8>> {
    let len = u32::try_from(header.len()).map_err(|_| {
        Error::unsupported(format!("a header of {} bytes is beyond 4 GiB", header.len()))
    })?;
    let mut bytes = vec![LITTLE_ENDIAN];
    bytes.put(&len.to_le_bytes()).put(header);
    Ok(bytes)
}

/// A stream's item in the block header, and its bytes.
fn stream(stream: &Stream, compress: bool) -> Result<(Value, Vec<Bytes>)> {
    let (raw, element_size) = match stream {
        Stream::Array(array) => (array.little_endian_bytes(), array.element_type().size()),
        Stream::Json(value) => (Cow::Owned(json::to_bytes(value)), 1),
    };
    let byte_len = raw.len();
    // pixbincodec decodes an empty array as null unless it is compressed.
    let compress = compress || raw.is_empty();
    let parts =
        if compress { zlib::compress(&raw, element_size)? } else { vec![raw.into_owned().into()] };
    let compressed_len = compress.then(|| total_len(&parts));
    let item = match stream {
        Stream::Array(array) => {
            let element = array.element_type();
            json!({
                "type": if element.family() == Family::Float { "float" } else { "int" },
                // Inverted, as every reader expects.
                "signed": element.family() == Family::Unsigned,
                "bytesPerElements": element.size(),
                "byteLength": byte_len,
                "length": array.len(),
                "isTypedArray": true,
                "compressedByteLength": compressed_len,
            })
        }
        Stream::Json(value) => json!({
            "type": json::class_of(value),
            "compressedByteLength": compressed_len,
            "byteLength": byte_len,
            "length": null,
            "isTypedArray": false,
        }),
    };
    Ok((item, parts))
}
