//! A file as a folder of `.npy` arrays and a `manifest.json`.

use std::io::{BufWriter, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::array::Stream;
use super::file::File;
use super::header::KNOWN_FIELDS;
use super::json::{self, Fields};
use super::npy;
use crate::document::loss::{Loss, Losses};
use crate::error::Result;
use crate::limits::Hold;
use crate::output::Staged;

pub(super) const MANIFEST: &str = "manifest.json";

/// Raised only by a change that an older release would misread.
pub(super) const MANIFEST_VERSION: u64 = 1;

/// The manifest's key for those fields of the file header that the format does not define.
pub(super) const OTHER_FIELDS: &str = "otherFields";

/// One block, written but not yet in place.
struct Unpacked {
    item: Value,
    files: Vec<Staged>,
    /// For the JSON streams in `item`.
    holds: Vec<Hold>,
}

/// Writes each typed array to `folder` as `BLOCK.STREAM.npy`, and all else to `manifest.json` there.
///
/// Only a few blocks are in memory at a time, and no file is replaced until all are written in
/// full. The result lists the streams that could not be taken as they were.
///
/// ```
/// use pixferry::formats::pixbin::{self, Builder, NewBlock};
///
/// let bytes = Builder::new().block(NewBlock::new("Object", vec![1u16, 2, 3])).to_bytes()?;
/// let folder = tempfile::tempdir().unwrap();
/// pixbin::unpack(&pixbin::read(&bytes, &Default::default())?, &folder)?;
/// assert!(folder.path().join("0.0.npy").exists());
///
/// let copy = folder.path().join("copy.pixb");
/// pixbin::pack(&folder, &copy, &Default::default())?;
/// assert_eq!(std::fs::read(copy).unwrap(), bytes);
/// # Ok::<(), pixferry::Error>(())
/// ```
pub fn unpack(file: &File, folder: impl AsRef<Path>) -> Result<Vec<Loss>> {
    let folder = folder.as_ref();
    let mut losses = Losses::default();
    let (mut items, mut files, mut holds) = (Vec::new(), Vec::new(), Vec::new());
    let collect = |block: Unpacked| {
        items.push(block.item);
        files.extend(block.files);
        holds.extend(block.holds);
        Ok(())
    };
    file.for_each_block(
        &mut losses,
        |index, losses| unpack_block(file, index, folder, losses),
        collect,
    )?;
    let manifest = manifest(file, items);
    files.push(Staged::write(&folder.join(MANIFEST), |out| {
        let mut out = BufWriter::new(out);
        serde_json::to_writer_pretty(&mut out, &manifest)?;
        out.write_all(b"\n")?;
        out.flush()
    })?);
    files.into_iter().try_for_each(Staged::commit)?;
    Ok(losses.into_vec())
}

fn unpack_block(file: &File, index: usize, folder: &Path, losses: &mut Losses) -> Result<Unpacked> {
    let block = &file.blocks[index];
    let (mut streams, mut files, mut holds) = (Vec::new(), Vec::new(), Vec::new());
    let decoded = file.export(index, losses).map_err(|error| file.blame(error))?;
    for (number, decoded) in decoded.into_iter().enumerate() {
        match decoded.stream {
            Stream::Json(value) => {
                streams.push(json::fields([("json", value)]));
                holds.push(decoded.hold);
            }
            Stream::Array(array) => {
                let name = format!("{index}.{number}.npy");
                let header =
                    npy::header(array.element_type(), &block.shape(number).unwrap_or_default());
                files.push(Staged::write(&folder.join(&name), |out| {
                    out.write_all(&header)?;
                    out.write_all(&array.little_endian_bytes())
                })?);
                streams.push(json::fields([("file", name.into())]));
            }
        }
    }
    let mut item = json!({
        "type": block.type_name,
        "metadata": block.metadata,
        "multi": block.is_list,
        "compressed": block.wants_compression(),
    });
    item["streams"] = streams.into();
    Ok(Unpacked { item, files, holds })
}

fn manifest(file: &File, blocks: Vec<Value>) -> Fields {
    let mut manifest = json::fields([("version", MANIFEST_VERSION.into())]);
    manifest.extend(json::fields(KNOWN_FIELDS.map(|key| (key, file.header.get(key).clone()))));
    let mut others = file.header.0.clone();
    others.retain(|key, _| !KNOWN_FIELDS.contains(&key.as_str()));
    if !others.is_empty() {
        manifest.insert(OTHER_FIELDS.into(), others.into());
    }
    manifest.insert("blocks".into(), blocks.into());
    manifest
}
