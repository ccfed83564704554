//! ZIP archives in memory. Entries stay packed until asked for, and names are never used as paths.

use std::io::Cursor;

use zip::write::{PreparedZipFile, SimpleFileOptions};
use zip::{CompressionMethod, DateTime, System, ZipArchive, ZipWriter};

use super::{Bytes, deflate};
use crate::error::{Error, Location, Result};
use crate::limits::Budget;

/// Whether a file starts as a ZIP archive does.
pub(crate) fn has_signature(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04")
}

/// An archive's directory. Clones are cheap.
#[derive(Debug, Clone)]
pub(crate) struct Archive {
    bytes: Bytes,
    directory: ZipArchive<Cursor<Bytes>>,
}

/// One file in an [`Archive`], still packed.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    name: String,
    packed: Bytes,
    method: CompressionMethod,
    len: u64,
    crc: u32,
}

impl Archive {
    pub fn open(bytes: Bytes) -> Result<Self> {
        let directory = ZipArchive::new(Cursor::new(bytes.clone())).map_err(damaged)?;
        Ok(Self { bytes, directory })
    }

    /// Every entry's name, folders included, in the archive's order.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.directory.file_names().filter_map(|name| Some(name.ok()?.into_owned()))
    }

    pub fn contains(&self, name: &str) -> bool {
        self.directory.index_for_name_raw(name.as_bytes()).is_some()
    }

    pub fn entry(&self, name: &str) -> Result<Entry> {
        let located = |error: Error| error.at(Location::Entry(name.into()));
        let mut directory = self.directory.clone();
        let file =
            directory.by_index_raw(self.index_of(name)?).map_err(damaged).map_err(located)?;
        if file.encrypted() {
            return Err(located(Error::unsupported("the entry is encrypted")));
        }
        let start = file.data_start().unwrap_or(u64::MAX);
        let end = start.saturating_add(file.compressed_size());
        if end > self.bytes.len() as u64 {
            return Err(located(Error::malformed("the entry runs past the end of the file")));
        }
        let packed = self.bytes.slice(start as usize..end as usize);
        Ok(Entry {
            name: name.into(),
            packed,
            method: file.compression(),
            len: file.size(),
            crc: file.crc32(),
        })
    }

    fn index_of(&self, name: &str) -> Result<usize> {
        // Names in the old code page are found only by their decoded form.
        let decoded =
            || self.directory.file_names().position(|found| found.is_ok_and(|found| found == name));
        let index = self.directory.index_for_name_raw(name.as_bytes()).or_else(decoded);
        index.ok_or_else(|| {
            Error::malformed("missing from the archive").at(Location::Entry(name.into()))
        })
    }
}

impl Entry {
    /// The unpacked length that the directory states.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// The bytes as stored. Entries that are equal here have equal content.
    pub fn packed(&self) -> &Bytes {
        &self.packed
    }

    pub fn unpack(&self, budget: &Budget) -> Result<Vec<u8>> {
        let most = deflate::largest_inflated_len(self.packed.len());
        if self.len > most {
            return Err(self.located(Error::mismatch(
                "unpacked size",
                format!("at most {most}"),
                self.len,
            )));
        }
        let mut out = budget.vec(self.len).map_err(|error| self.located(error))?;
        self.unpack_into(&mut out)?;
        Ok(out)
    }

    /// Up to `len` bytes from the start, without unpacking or verifying the rest.
    pub fn head(&self, len: usize) -> Result<Vec<u8>> {
        let mut head = vec![0; self.len.min(len as u64) as usize];
        let filled = match self.method {
            CompressionMethod::Deflated => deflate::inflate_into(&self.packed, &mut head),
            CompressionMethod::Stored if self.packed.len() >= head.len() => {
                return Ok(self.packed[..head.len()].to_vec());
            }
            // This fails, and says why.
            _ => self.fill(&mut head),
        };
        filled.map(|()| head).map_err(|error| self.located(error))
    }

    /// Unpacks into a buffer of exactly the entry's length, and verifies the checksum.
    pub fn unpack_into(&self, out: &mut [u8]) -> Result<()> {
        self.fill(out).map_err(|error| self.located(error))
    }

    fn fill(&self, out: &mut [u8]) -> Result<()> {
        let stored = self.method == CompressionMethod::Stored;
        let len = if stored { self.packed.len() as u64 } else { self.len };
        if len != out.len() as u64 {
            return Err(Error::mismatch("size", format!("{} bytes", out.len()), len));
        }
        match self.method {
            CompressionMethod::Stored => out.copy_from_slice(&self.packed),
            CompressionMethod::Deflated => deflate::inflate_into(&self.packed, out)?,
            other => {
                return Err(Error::unsupported(format!(
                    "compression method {other} is neither stored nor deflated"
                )));
            }
        }
        match zlib_rs::crc32::crc32(0, out) {
            crc if crc == self.crc => Ok(()),
            crc => {
                Err(Error::mismatch("checksum", format!("{:08x}", self.crc), format!("{crc:08x}")))
            }
        }
    }

    fn located(&self, error: Error) -> Error {
        error.at(Location::Entry(self.name.clone()))
    }
}

/// An entry ready for a [`Builder`]. Making these is the slow part, and can be done in parallel.
pub(crate) struct NewEntry(PreparedZipFile);

impl NewEntry {
    pub fn stored(name: &str, data: &[u8]) -> Result<Self> {
        Self::new(name, data, CompressionMethod::Stored)
    }

    pub fn deflated(name: &str, data: &[u8]) -> Result<Self> {
        Self::new(name, data, CompressionMethod::Deflated)
    }

    fn new(name: &str, data: &[u8], method: CompressionMethod) -> Result<Self> {
        // A fixed date and system keep the bytes the same everywhere.
        let options = SimpleFileOptions::default()
            .compression_method(method)
            .last_modified_time(DateTime::default())
            .system(System::Unix)
            .large_file(data.len() as u64 >= u32::MAX.into());
        PreparedZipFile::from_data(name, options, data).map(Self).map_err(unwritable)
    }
}

/// Writes an archive with the sizes in its local headers, which simple readers need.
pub(crate) struct Builder(ZipWriter<Cursor<Vec<u8>>>);

impl Builder {
    pub fn new() -> Self {
        Self(ZipWriter::new(Cursor::default()))
    }

    pub fn add(&mut self, entry: NewEntry) -> Result<()> {
        self.0.add_prepared_file(entry.0).map_err(unwritable)
    }

    /// Carries an entry over without unpacking it.
    pub fn copy(&mut self, from: &Archive, name: &str) -> Result<()> {
        from.entry(name)?;
        let mut directory = from.directory.clone();
        self.0
            .raw_copy_file(directory.by_index_raw(from.index_of(name)?).map_err(damaged)?)
            .map_err(unwritable)
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        self.0.finish().map(Cursor::into_inner).map_err(unwritable)
    }
}

fn damaged(fault: zip::result::ZipError) -> Error {
    Error::malformed(format!("the ZIP archive is damaged or cut short: {fault}"))
}

fn unwritable(fault: zip::result::ZipError) -> Error {
    Error::unsupported(format!("cannot write the ZIP archive: {fault}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Vec<u8> {
        let mut builder = Builder::new();
        builder.add(NewEntry::stored("plain", b"stored text").unwrap()).unwrap();
        builder.add(NewEntry::deflated("dir/é", &[9; 4000]).unwrap()).unwrap();
        builder.finish().unwrap()
    }

    #[test]
    fn entries_survive_writing_and_copying() {
        let first = Archive::open(sample().into()).unwrap();
        let mut builder = Builder::new();
        first.names().for_each(|name| builder.copy(&first, &name).unwrap());
        let copy = Archive::open(builder.finish().unwrap().into()).unwrap();
        let read = |name| copy.entry(name).unwrap().unpack(&Budget::default()).unwrap();
        assert_eq!(read("plain"), b"stored text");
        assert_eq!(read("dir/é"), [9; 4000]);
    }

    #[test]
    fn a_changed_byte_fails_the_checksum() {
        let mut bytes = sample();
        let at = bytes.windows(6).position(|window| window == b"stored").unwrap();
        bytes[at] = b'S';
        let entry = Archive::open(bytes.into()).unwrap().entry("plain").unwrap();
        assert!(
            entry
                .unpack(&Budget::default())
                .unwrap_err()
                .to_string()
                .starts_with("entry \"plain\": checksum")
        );
    }
}
