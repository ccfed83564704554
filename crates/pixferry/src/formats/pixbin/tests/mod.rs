//! Tests through the public API, on files that are made here.

mod container;
mod damage;
mod exchange;
mod pictures;

use serde_json::{Value, json};

use super::decode::checksum;
use super::raster::Volume;
use super::{Builder, File, NewBlock, Options, Stream};
use crate::convert::{self, Conversion};
use crate::{Limits, OpenOptions, Project, Result};

fn block(type_name: &str, metadata: Value, stream: impl Into<Stream>) -> NewBlock {
    NewBlock::new(type_name, stream).metadata(metadata).unwrap()
}

fn image(width: u32, height: u32, ncpp: u32, stream: impl Into<Stream>) -> NewBlock {
    block("Image2D", json!({"ncpp": ncpp, "width": width, "height": height}), stream)
}

/// 4 by 3 by 2 voxels in 2 time steps, each holding its own index.
fn volume(edit: impl FnOnce(&mut Value)) -> NewBlock {
    let mut metadata = Volume::plain_metadata(&[4, 3, 2, 2], 1);
    edit(&mut metadata);
    block("Image3D", metadata, Vec::from_iter(0..48u8))
}

/// One triangle, with its streams in an unusual order.
fn mesh(face: [u32; 3]) -> NewBlock {
    let positions = vec![0.0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.1, 0.0];
    let colors = vec![255u8, 0, 0, 255, 0, 255, 0, 255, 0, 0, 51, 255];
    let streams =
        [face.to_vec().into(), positions.into(), colors.into(), vec![0.0f32, 0.0, 1.0].into()];
    let order =
        json!({"polygonFaces": 0, "vertexPositions": 1, "vertexColors": 2, "polygonNormals": 3});
    NewBlock::list("Mesh3D", streams).metadata(json!({ "dataIndex": order })).unwrap()
}

fn every_kind_of_block() -> Vec<NewBlock> {
    let every_type: [Stream; 10] = [
        vec![i8::MIN].into(),
        vec![u8::MAX].into(),
        vec![i16::MIN].into(),
        vec![u16::MAX].into(),
        vec![i32::MIN].into(),
        vec![u32::MAX].into(),
        vec![f32::INFINITY].into(),
        Vec::<f64>::new().into(),
        json!("é\u{7f}\u{fffd}🦊").into(),
        Value::Null.into(),
    ];
    let coordinates = [0.0, 1.5, 2.0, 3.0].map(|number| json!(number).into());
    vec![
        image(2, 1, 3, vec![1u16, 2, 3, 4, 5, 60_000]),
        volume(|_| ()),
        mesh([0, 1, 2]),
        NewBlock::list("LineString", coordinates).metadata(json!({"nod": 2})).unwrap(),
        NewBlock::list("Object", every_type),
        NewBlock::list("Object", []),
        block("Object", json!({"description": "notes"}), json!({"a": [1, null]})),
    ]
}

fn file_of(blocks: impl IntoIterator<Item = NewBlock>, compress: bool) -> Vec<u8> {
    blocks.into_iter().fold(Builder::new().compress(compress), Builder::block).to_bytes().unwrap()
}

fn read(bytes: &[u8]) -> File {
    super::read(bytes, &Limits::default()).unwrap()
}

fn open(bytes: &[u8], pixbin: Options) -> Result<Project> {
    Project::from_bytes(bytes, &OpenOptions { pixbin, ..OpenOptions::default() })
}

fn only(block: usize) -> Options {
    Options { block: Some(block), ..Options::default() }
}

fn convert(bytes: &[u8], options: Options, path: &str) -> Result<Conversion> {
    convert::convert(&open(bytes, options)?, path, &convert::Options::default())
}

fn losses(conversion: &Conversion) -> Vec<String> {
    conversion.losses.iter().map(ToString::to_string).collect()
}

/// Assembles files that our writer would not make.
#[derive(Clone, Copy)]
struct Dialect {
    utf16: bool,
    big_endian: bool,
}

impl Dialect {
    const CURRENT: Self = Self { utf16: false, big_endian: false };

    fn text(self, value: &Value) -> Vec<u8> {
        let text = format!("{value:#}");
        if self.utf16 {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else {
            text.into_bytes()
        }
    }

    fn header(self, value: &Value) -> Vec<u8> {
        let text = self.text(value);
        let len = text.len() as u32;
        let len = if self.big_endian { len.to_be_bytes() } else { len.to_le_bytes() };
        [&[u8::from(!self.big_endian)], &len[..], &text].concat()
    }

    /// A file of one block, whose header is followed by `body`.
    fn file(self, block_header: &Value, body: &[u8]) -> Vec<u8> {
        let block = [&self.header(block_header), body].concat();
        let entry = json!({"type": "Object", "byteLength": block.len(), "checksum": checksum([&block[..]])});
        let header = self.header(&json!({"pixblocksInfo": [entry], "site": "lab"}));
        [super::read::MAGIC, &header, &block].concat()
    }
}

/// A file of the current revision with empty metadata and one stream as described.
fn with_stream(item: Value, data: &[u8]) -> Vec<u8> {
    let header =
        json!({"byteStreamInfo": [item], "useMultipleDataStreams": false, "metadataByteLength": 2});
    Dialect::CURRENT.file(&header, &[b"{}", data].concat())
}
