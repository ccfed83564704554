//! Putting blocks together into a file, in memory or on disk.

use std::fs;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use serde_json::Value;

use super::block::{self, Entry, Origin};
use super::builder::NewBlock;
use super::decode::{self, checksum};
use super::encode::{Encoded, total_len, with_primer};
use super::file::File;
use super::header::{BLOCK_LIST, Header};
use super::json::{self, Fields};
use super::read::MAGIC;
use crate::bytes::Bytes;
use crate::document::loss::{Losses, Place};
use crate::error::{Error, Result};
use crate::limits::out_of_memory;
use crate::output::Staged;

/// How much is moved at a time to make room for the file header.
const MOVE_LEN: u64 = 4 << 20;

pub(super) fn new_file(header: &Header, blocks: &[Encoded]) -> Result<Vec<u8>> {
    let entries = blocks.iter().map(|block| block.entry.clone());
    join(front(&header_text(header, entries))?, blocks, Bytes::default())
}

fn header_text(header: &Header, entries: impl IntoIterator<Item = Fields>) -> Vec<u8> {
    let mut fields = header.0.clone();
    fields.insert(BLOCK_LIST.into(), entries.into_iter().map(Value::Object).collect());
    json::to_bytes(&fields.into())
}

/// All that comes before the first block.
fn front(header_text: &[u8]) -> Result<Vec<u8>> {
    Ok([MAGIC, &with_primer(header_text)?].concat())
}

fn join(mut bytes: Vec<u8>, blocks: &[Encoded], trailer: Bytes) -> Result<Vec<u8>> {
    let len =
        blocks.iter().map(|block| total_len(&block.parts)).sum::<u64>() + trailer.len() as u64;
    bytes.try_reserve_exact(len as usize).map_err(|_| out_of_memory(len))?;
    for part in blocks.iter().flat_map(|block| &block.parts).chain([&trailer]) {
        bytes.extend_from_slice(part);
    }
    Ok(bytes)
}

impl File {
    /// The chosen blocks as a file of the current revision.
    pub(super) fn rewrite(&self, losses: &mut Losses) -> Result<Vec<u8>> {
        let (mut blocks, mut holds) = (Vec::new(), Vec::new());
        self.for_each_block(
            losses,
            |index, losses| self.encode(index, losses),
            |block| {
                holds.push(self.budget().hold(total_len(&block.parts))?);
                blocks.push(block);
                Ok(())
            },
        )?;
        let Some(framing) = &self.framing else { return new_file(&self.header, &blocks) };
        let trailer = self.input.len().saturating_sub(framing.end);
        let entries_read = self.blocks.iter().map(|block| block.entry().map(|entry| &entry.fields));
        if framing.is_current_revision()
            && entries_read.eq(blocks.iter().map(|block| Some(&block.entry)))
        {
            return join(
                front(&framing.header_text)?,
                &blocks,
                self.input.range(framing.end, trailer)?,
            );
        }
        if trailer > 0 {
            losses
                .dropped(Place::Other("file".into()), "the bytes after the last block are dropped");
        }
        new_file(&self.header, &blocks)
    }

    /// Writes the chosen blocks to disk a batch at a time, and then the header in front of them.
    pub(super) fn save(&self, path: &Path, losses: &mut Losses) -> Result<()> {
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            // A pipe cannot be gone back in.
            let bytes = self.rewrite(losses)?;
            return Staged::write(path, |out| out.write_all(&bytes))?.commit();
        }
        let mut outcome = Ok(());
        let staged = Staged::write(path, |out| {
            outcome = self.stream_to(out, losses);
            Ok(())
        })?;
        outcome.map_err(|error| error.in_file(path))?;
        staged.commit()
    }

    fn stream_to(&self, out: &mut fs::File, losses: &mut Losses) -> Result<()> {
        let unwritable = |cause| Error::io("write", cause);
        let mut entries = Vec::new();
        let mut buffered = BufWriter::new(out);
        self.for_each_block(
            losses,
            |index, losses| self.encode(index, losses),
            |block| {
                entries.push(block.entry);
                block.parts.iter().try_for_each(|part| buffered.write_all(part)).map_err(unwritable)
            },
        )?;
        let out = buffered.into_inner().map_err(|fault| unwritable(fault.into_error()))?;
        prepend(out, &front(&header_text(&self.header, entries))?).map_err(unwritable)
    }

    /// A block of the current revision stays packed. Any other is encoded anew.
    fn encode(&self, index: usize, losses: &mut Losses) -> Result<Encoded> {
        let block = &self.blocks[index];
        let no_keys = Fields::new();
        let (entry, unknown) = match &block.origin {
            Origin::Stored(entry, layout) if layout.is_current_revision => {
                return self.carry_over(entry).map_err(|error| error.within(block::place(index)));
            }
            Origin::Stored(entry, layout) => (&entry.fields, &layout.unknown),
            _ => (&no_keys, &no_keys),
        };
        let new = NewBlock {
            type_name: block.type_name.clone(),
            metadata: block.metadata.clone(),
            is_list: block.is_list,
            streams: decode::into_streams(self.export(index, losses)?),
        };
        let encoded = Encoded::with_keys(&new, block.wants_compression(), unknown)?;
        Ok(Encoded { entry: entry.clone().into_iter().chain(encoded.entry).collect(), ..encoded })
    }

    /// Without verification, a wrong checksum is put right.
    fn carry_over(&self, entry: &Entry) -> Result<Encoded> {
        let bytes = self.input.range(entry.offset, entry.len)?;
        let (found, mut fields) = (checksum([&*bytes]), entry.fields.clone());
        match decode::verify(entry, &found) {
            Err(mismatch) if self.options().verify => return Err(mismatch),
            Err(_) => fields["checksum"] = found.into(),
            Ok(()) => {}
        }
        Ok(Encoded { entry: fields, parts: vec![bytes] })
    }
}

/// Moves a file's content up, last part first, and writes `front` into the gap.
fn prepend(file: &mut (impl Read + Write + Seek), front: &[u8]) -> io::Result<()> {
    let mut end = file.seek(SeekFrom::End(0))?;
    let mut buffer = vec![0; end.min(MOVE_LEN) as usize];
    while end > 0 {
        let start = end.saturating_sub(MOVE_LEN);
        let part = &mut buffer[..(end - start) as usize];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(part)?;
        file.seek(SeekFrom::Start(start + front.len() as u64))?;
        file.write_all(part)?;
        end = start;
    }
    file.rewind()?;
    file.write_all(front)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn content_longer_than_one_move_is_shifted_whole() {
        let content: Vec<u8> = (0..MOVE_LEN + 77).map(|n| (n % 251) as u8).collect();
        let mut file = io::Cursor::new(content.clone());
        prepend(&mut file, b"front").unwrap();
        assert!(file.into_inner() == [b"front", &content[..]].concat());
    }
}
